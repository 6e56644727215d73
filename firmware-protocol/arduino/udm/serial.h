/* The serial line at 500000 baud, 8N1, driven by interrupts. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

void serial_start(void);
bool serial_receive(uint8_t *byte);
/* Returns at once. The bytes must stay as they are until serial_is_idle. */
void serial_send(const uint8_t *bytes, uint8_t length);
bool serial_is_idle(void);
