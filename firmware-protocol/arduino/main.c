/* What the Arduino core does for the sketch, for a build without it. */
#include "udm/firmware.h"

int main(void) {
    firmware_start();
    for (;;) firmware_serve();
}
