/* The device's side of the protocol. */
#pragma once

void firmware_start(void);
/* Does whatever is due. It must be called again and again, or the watchdog resets the board. */
void firmware_serve(void);
