/* Checks the firmware's codec against golden.txt, given on standard input. */
#include <stdio.h>
#include <string.h>

#include "../udm/codec.h"

struct bytes {
    unsigned length;
    uint8_t at[256];
};

static struct bytes from_hex(const char *hex) {
    struct bytes bytes = {0};
    while (sscanf(hex + 2 * bytes.length, "%2hhx", bytes.at + bytes.length) == 1) bytes.length++;
    return bytes;
}

static uint32_t number(const uint8_t *bytes, int size) {
    uint32_t value = 0;
    while (size--) value = value << 8 | bytes[size];
    return value;
}

static int commands_in(struct decoder *decoder, struct bytes wire, struct command *last) {
    int count = 0;
    for (unsigned i = 0; i < wire.length; i++) count += decode(decoder, wire.at[i], last);
    return count;
}

/* Takes a device's message apart, and has the codec make a frame of its fields. */
static bool encodes(struct bytes message, struct bytes wire) {
    struct frame frame;
    const uint8_t *body = message.at + 2;
    if (message.at[1] == 0x81) {
        uint16_t rates_hz[16];
        struct description device = {body[2], body[7], rates_hz, (char *)body + 8 + 4 * body[7]};
        for (int i = 0; i < device.rate_count; i++) rates_hz[i] = number(body + 8 + 4 * i, 4);
        frame_description(&frame, body[0], &device, number(body + 3, 4));
    } else {
        frame_batch(&frame, body[0] & 0x80, number(body + 1, 4), number(body + 5, 4));
        for (const uint8_t *scan = body + 9; scan < message.at + message.length; scan += 12) {
            int32_t counts[CHANNELS];
            for (int i = 0; i < CHANNELS; i++) counts[i] = (int32_t)(number(scan + 3 * i, 3) << 8) / 256;
            frame_scan(&frame, counts, body[0] & 15);
        }
    }
    frame_seal(&frame);
    return frame.length == wire.length && !memcmp(frame.bytes, wire.at, wire.length);
}

static bool passes(bool is_good, struct bytes message, struct bytes wire) {
    struct decoder decoder = {0};
    struct command command;
    int commands = commands_in(&decoder, wire, &command);
    if (is_good && message.at[1] < 0x80)
        return commands == 1 && command.type == message.at[1] && command.rate_hz == number(message.at + 2, 4);
    /* What is no command must pass unheeded, and must not hide the command after it. */
    bool recovers = commands_in(&decoder, from_hex("0701012813C52F00"), &command) == 1;
    return commands == 0 && recovers && (!is_good || encodes(message, wire));
}

int main(void) {
    char line[2048], verdict[8], name[64], message[512], wire[512];
    int failures = 0;
    while (fgets(line, sizeof line, stdin)) {
        if (*line == '#' || sscanf(line, "%7s %63s %511s %511s", verdict, name, message, wire) != 4) continue;
        bool passed = passes(!strcmp(verdict, "good"), from_hex(message), from_hex(wire));
        printf("%s %s\n", passed ? "ok" : "FAILED", name);
        failures += !passed;
    }
    return failures != 0;
}
