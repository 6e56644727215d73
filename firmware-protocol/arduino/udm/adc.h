/* What the firmware asks of either ADC. Counts have one scale at every rate. */
#pragma once

#include "codec.h"

struct scan {
    uint32_t index;
    int32_t counts[CHANNELS];
    /* A bit for each channel. */
    uint8_t overloaded;
};

/* Its first rate is the one at power-on. Every rate divides 250000. */
extern const struct description ADC_DESCRIPTION;

/* Sets the ADC up for the rate at this place in the description. False if it does not answer. */
bool adc_prepare(uint8_t rate);
/* Reads the four channels within one sampling period. False if it must be prepared again. */
bool adc_read(struct scan *);
