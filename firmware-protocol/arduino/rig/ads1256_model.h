/* An ADS1256 as its data sheet describes it. Times are in microseconds. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

/* Supplied by the rig: an input's voltage, and what happens when the firmware breaks a rule. */
double input_volts(int input, double time);
void violation(const char *rule);

void ads1256_power_up(double now);
void ads1256_chip_select(bool selected, double now);
/* One byte each way, clocked from `start` to `end`. */
uint8_t ads1256_exchange(uint8_t received, double start, double end);
/* Whether DRDY is low. */
bool ads1256_ready(double now);
