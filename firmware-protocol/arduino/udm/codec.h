/* The wire format of protocol version 1. Plain C, so that it is tested on a PC as well. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

enum { CHANNELS = 4, MOST_SCANS = 16, LONGEST_FRAME = 210 };
enum { DESCRIBE = 1, START = 2, STOP = 3, SET_RATE = 4 };

/* The message starts at bytes[2], leaving room to frame it in place. */
struct frame {
    uint8_t length;
    uint8_t bytes[LONGEST_FRAME];
};

struct description {
    uint8_t bits, rate_count;
    const uint16_t *rates_hz;
    const char *name;
};

struct command {
    uint8_t type;
    uint32_t rate_hz;
};

/* Start it zeroed. It holds a command, and lets anything longer go by. */
struct decoder {
    uint8_t length;
    uint8_t bytes[12];
};

void frame_description(struct frame *, uint8_t flags, const struct description *, uint32_t rate_hz);
void frame_batch(struct frame *, uint8_t flags, uint32_t rate_hz, uint32_t first_index);
/* Adds to a batch, at most MOST_SCANS times. */
void frame_scan(struct frame *, const int32_t counts[CHANNELS], uint8_t overloaded);
/* Turns the message into the bytes on the wire. */
void frame_seal(struct frame *);

/* Takes the next byte from the wire. True if it completes a command. */
bool decode(struct decoder *, uint8_t byte, struct command *);
