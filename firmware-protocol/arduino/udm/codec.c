/* Builds frames and reads commands. */
#include "codec.h"

enum { VERSION = 1, DESCRIPTION = 0x81, BATCH = 0x82 };
enum { MESSAGE_AT = 2, FLAGS_AT = 4, CRC_BYTES = 4 };

/* Half a byte at a time: a whole table would take half of the ATmega's memory. */
static uint32_t crc32(const uint8_t *bytes, uint8_t length) {
    static const uint32_t TABLE[16] = {
        0x00000000, 0x1DB71064, 0x3B6E20C8, 0x26D930AC, 0x76DC4190, 0x6B6B51F4,
        0x4DB26158, 0x5005713C, 0xEDB88320, 0xF00F9344, 0xD6D6A3E8, 0xCB61B38C,
        0x9B64C2B0, 0x86D3D2D4, 0xA00AE278, 0xBDBDF21C,
    };
    uint32_t crc = 0xFFFFFFFF;
    while (length--) {
        crc ^= *bytes++;
        crc = crc >> 4 ^ TABLE[crc & 15];
        crc = crc >> 4 ^ TABLE[crc & 15];
    }
    return ~crc;
}

static void put(struct frame *frame, uint32_t value, uint8_t size) {
    for (; size--; value >>= 8) frame->bytes[frame->length++] = value;
}

static uint32_t get_u32(const uint8_t *bytes) {
    uint32_t value = 0;
    for (uint8_t i = 4; i--;) value = value << 8 | bytes[i];
    return value;
}

static void begin(struct frame *frame, uint8_t type, uint8_t flags) {
    frame->length = 0;
    put(frame, 0, MESSAGE_AT);
    put(frame, VERSION, 1);
    put(frame, type, 1);
    put(frame, flags, 1);
}

void frame_description(struct frame *frame, uint8_t flags, const struct description *device,
                       uint32_t rate_hz) {
    begin(frame, DESCRIPTION, flags);
    put(frame, CHANNELS, 1);
    put(frame, device->bits, 1);
    put(frame, rate_hz, 4);
    put(frame, device->rate_count, 1);
    for (uint8_t i = 0; i < device->rate_count; i++) put(frame, device->rates_hz[i], 4);
    for (const char *letter = device->name; *letter; letter++) put(frame, *letter, 1);
}

void frame_batch(struct frame *frame, uint8_t flags, uint32_t rate_hz, uint32_t first_index) {
    begin(frame, BATCH, flags);
    put(frame, rate_hz, 4);
    put(frame, first_index, 4);
}

void frame_scan(struct frame *frame, const int32_t counts[CHANNELS], uint8_t overloaded) {
    frame->bytes[FLAGS_AT] |= overloaded;
    for (uint8_t channel = 0; channel < CHANNELS; channel++) put(frame, counts[channel], 3);
}

void frame_seal(struct frame *frame) {
    put(frame, crc32(frame->bytes + MESSAGE_AT, frame->length - MESSAGE_AT), CRC_BYTES);
    /* COBS: every zero but the first becomes the distance to the next, or to the end. */
    uint8_t next_zero = frame->length;
    for (uint8_t at = frame->length - 1; at > 0; at--) {
        if (frame->bytes[at] == 0) {
            frame->bytes[at] = next_zero - at;
            next_zero = at;
        }
    }
    put(frame, 0, 1);
}

static bool read_command(uint8_t *bytes, uint8_t length, struct command *command) {
    uint16_t at = 0;
    while (at < length) {
        uint8_t distance = bytes[at];
        bytes[at] = 0;
        at += distance;
    }
    if (at != length || length < 1 + 2 + CRC_BYTES) return false;
    const uint8_t *message = bytes + 1;
    uint8_t size = length - 1 - CRC_BYTES;
    if (crc32(message, size) != get_u32(message + size) || message[0] != VERSION) return false;
    command->type = message[1];
    command->rate_hz = size == 6 ? get_u32(message + 2) : 0;
    if (command->type == SET_RATE) return size == 6;
    return size == 2 && command->type >= DESCRIBE && command->type <= STOP;
}

bool decode(struct decoder *decoder, uint8_t byte, struct command *command) {
    uint8_t length = decoder->length;
    bool has_room = length < sizeof decoder->bytes;
    if (byte == 0) {
        decoder->length = 0;
        return has_room && read_command(decoder->bytes, length, command);
    }
    if (has_room) decoder->bytes[decoder->length++] = byte;
    return false;
}
