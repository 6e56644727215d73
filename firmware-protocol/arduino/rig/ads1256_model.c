/* An ADS1256 with a 7.68 MHz clock and a 2.5 V reference. It shares nothing with the firmware. */
#include "ads1256_model.h"

#include <math.h>
#include <string.h>

#define TAU (1 / 7.68)
#define REFERENCE_VOLTS 2.5
/* Added to every result until the chip has calibrated itself for its present settings. */
#define UNCALIBRATED_OFFSET 5000
/* The reference rises behind its filter, and a calibration keeps the scale that it found. */
#define REFERENCE_RISE_US 20000.0

enum { STATUS, MUX, ADCON, DRATE, REGISTERS = 11 };
enum phase { COMMAND, WRITE_COUNT, WRITING, READ_COUNT, READING };

static struct {
    uint8_t registers[REGISTERS];
    bool selected, calibrated, halted, unread;
    /* The conversion under way: its inputs, whether they changed under it, and its end. */
    uint8_t converting;
    bool mixed;
    double done_at, powered_at, scale;
    int32_t result;
    /* The serial interface. */
    enum phase phase;
    uint8_t address, remaining, reply[REGISTERS], replied;
    double last_clock, quiet_until, busy_until;
    const char *quiet_rule;
} chip;

static const struct rate {
    uint8_t code;
    double per_second, settling;
} RATES[] = {
    {0xF0, 30000, 210}, {0xE0, 15000, 250}, {0xD0, 7500, 310},
    {0xC0, 3750, 440},  {0xB0, 2000, 680},  {0xA1, 1000, 1180},
    {0x92, 500, 2180},  {0x82, 100, 10180}, {0x63, 50, 20180},
};

static struct rate rate(void) {
    for (unsigned i = 0; i < sizeof RATES / sizeof *RATES; i++)
        if (RATES[i].code == chip.registers[DRATE]) return RATES[i];
    violation("DRATE holds a code that the model does not know");
    return RATES[0];
}

static int32_t convert(uint8_t mux, double time) {
    double volts = input_volts(mux >> 4, time) - input_volts(mux & 15, time);
    double gain = fmin(1 << (chip.registers[ADCON] & 7), 64);
    double code = round(chip.scale * volts * gain / (2 * REFERENCE_VOLTS) * 0x800000);
    if (!chip.calibrated) code += UNCALIBRATED_OFFSET;
    return fmax(-0x800000, fmin(0x7FFFFF, code));
}

/* Completes the conversions that have ended by now. The result register keeps the last of them,
 * whatever has been written to MUX since: so a read returns the previously selected pair. */
static void advance(double now) {
    while (!chip.halted && chip.done_at <= now) {
        chip.result = convert(chip.converting, chip.done_at);
        if (chip.mixed) chip.result = (chip.result + convert(chip.registers[MUX], now)) / 2;
        chip.converting = chip.registers[MUX];
        chip.mixed = false;
        chip.unread = true;
        chip.done_at += 1e6 / rate().per_second;
    }
}

static void restart(double at) {
    chip.converting = chip.registers[MUX];
    chip.halted = chip.mixed = chip.unread = false;
    chip.done_at = at + rate().settling;
}

static void calibrate(double now) {
    restart(now + 2 * rate().settling);
    chip.busy_until = chip.done_at;
    chip.calibrated = true;
    chip.scale = 1 - exp((chip.powered_at - now) / REFERENCE_RISE_US);
}

static void reset(double now) {
    static const uint8_t RESET_VALUES[REGISTERS] = {0x31, 0x01, 0x20, 0xF0, 0xE0};
    memcpy(chip.registers, RESET_VALUES, REGISTERS);
    chip.phase = COMMAND;
    calibrate(now);
}

void ads1256_power_up(double now) {
    chip.powered_at = now;
    reset(now);
}

static void keep_quiet(double until, const char *rule) {
    chip.quiet_until = until;
    chip.quiet_rule = rule;
}

static void begin_reply(const uint8_t *bytes, uint8_t count, double now) {
    memcpy(chip.reply, bytes, count);
    chip.replied = 0;
    chip.remaining = count;
    chip.phase = READING;
    keep_quiet(now + 50 * TAU, "t6: data is clocked out too soon after its command");
}

static void command(uint8_t code, double now) {
    uint8_t result[] = {chip.result >> 16, chip.result >> 8, chip.result};
    chip.address = code & 15;
    if (code == 0x00 || code == 0xFF) {
        if (chip.halted) restart(now);
    } else if (code == 0x01) {
        begin_reply(result, 3, now);
        chip.unread = false;
    } else if (code >> 4 == 1) {
        chip.phase = READ_COUNT;
    } else if (code >> 4 == 5) {
        chip.phase = WRITE_COUNT;
    } else if (code == 0xFC) {
        chip.halted = true;
        chip.unread = false;
        keep_quiet(now + 24 * TAU, "t11: a command comes too soon after SYNC");
    } else if (code == 0xF0) {
        calibrate(now);
    } else if (code == 0xFE) {
        reset(now);
    } else {
        violation("a command that the model does not know");
    }
}

static void write_register(uint8_t value) {
    if (value != chip.registers[chip.address]) {
        if (chip.address == MUX) chip.mixed = true;
        else chip.calibrated = false;
    }
    /* The upper half of STATUS is the chip's identity. */
    chip.registers[chip.address] = chip.address == STATUS ? 0x30 | (value & 0x0E) : value;
    chip.address++;
}

uint8_t ads1256_exchange(uint8_t received, double start, double end) {
    if (!chip.selected) violation("a byte is clocked while CS is high");
    if (end - start < 8 * 4 * TAU) violation("SCLK is faster than 1.92 MHz");
    if (start < chip.quiet_until) violation(chip.quiet_rule);
    chip.last_clock = end;
    /* A chip that is calibrating itself does not listen. */
    if (start < chip.busy_until) return 0xFF;
    advance(end);
    uint8_t sent = 0;
    switch (chip.phase) {
    case COMMAND:
        command(received, end);
        return sent;
    case WRITE_COUNT:
    case READ_COUNT:
        chip.remaining = (received & 15) + 1;
        if (chip.address + chip.remaining > REGISTERS) violation("there is no such register");
        if (chip.phase == WRITE_COUNT) chip.phase = WRITING;
        else begin_reply(chip.registers + chip.address, chip.remaining, end);
        return sent;
    case WRITING:
        write_register(received);
        break;
    case READING:
        sent = chip.reply[chip.replied++];
        break;
    }
    if (--chip.remaining == 0) {
        chip.phase = COMMAND;
        keep_quiet(end + 4 * TAU, "t11: a command comes too soon after the last one");
    }
    return sent;
}

void ads1256_chip_select(bool selected, double now) {
    if (chip.selected && !selected && now < chip.last_clock + 8 * TAU)
        violation("CS rises too soon after the last clock");
    chip.selected = selected;
    chip.phase = COMMAND;
}

bool ads1256_ready(double now) {
    advance(now);
    return chip.unread;
}
