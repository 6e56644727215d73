/* An ADS1256 with a bridge on each of its four input pairs. DRDY is on D9, CS on D10, SPI on D11
 * to D13. Delays are the data sheet's for a 7.68 MHz clock, rounded up. */
#include "settings.h"
#if USE_ADS1256

#include <avr/io.h>
#include <avr/wdt.h>
#include <util/delay.h>

#include "adc.h"

#define QUOTED(value) #value
#define NAME(gain) "Arduino ADS1256, gain " QUOTED(gain)
#if ADS1256_GAIN < 1 || ADS1256_GAIN > 64 || ADS1256_GAIN & (ADS1256_GAIN - 1)
#error "ADS1256_GAIN is 1, 2, 4, 8, 16, 32 or 64"
#endif

enum { DRDY = PB1, CS = PB2, DIN = PB3, SCLK = PB5 };
enum { WAKEUP = 0x00, RDATA = 0x01, RREG = 0x10, WREG = 0x50, SELFCAL = 0xF0, SYNC = 0xFC, RESET = 0xFE };
enum { STATUS, MUX, ADCON, DRATE };
enum { BUFFER_ON = 0x02, GAIN_CODE = __builtin_ctz(ADS1256_GAIN) };

static const uint16_t RATES_HZ[] = {250, 10, 50, 100, 500};
/* For each rate, a filter that settles four times within the period: 2000, 50, 500, 500 and 7500
 * samples a second. */
static const uint8_t DRATES[] = {0xB0, 0x63, 0x92, 0x92, 0xD0};
const struct description ADC_DESCRIPTION = {24, sizeof DRATES, RATES_HZ, NAME(ADS1256_GAIN)};

static uint8_t drate;
/* The chip has had its power since it was last calibrated. */
static volatile bool is_settled;

static uint8_t exchange(uint8_t byte) {
    SPDR = byte;
    loop_until_bit_is_set(SPSR, SPIF);
    return SPDR;
}

static void send(uint8_t byte) {
    exchange(byte);
    _delay_us(1);
}

static void select_chip(void) { PORTB &= ~_BV(CS); }

static void release_chip(void) {
    _delay_us(2);
    PORTB |= _BV(CS);
}

/* Gives up after some 120 ms: longer than any calibration, and well inside the watchdog's time. */
static bool wait_until_ready(void) {
    for (uint16_t tries = 50000; tries; tries--) {
        if (bit_is_clear(PINB, DRDY)) return true;
        _delay_us(2);
    }
    return false;
}

/* RESET or SELFCAL, which take their time. */
static bool carry_out(uint8_t command) {
    select_chip();
    send(command);
    release_chip();
    _delay_us(50);
    return wait_until_ready();
}

/* A chip that lost power for a moment is back at gain 1, and its counts would look plausible. */
static bool has_its_settings(void) {
    select_chip();
    send(RREG | ADCON);
    send(2 - 1);
    _delay_us(6);
    uint8_t adcon = exchange(0);
    uint8_t rate = exchange(0);
    release_chip();
    return adcon == GAIN_CODE && rate == drate;
}

/* Starts converting a channel. What it returns belongs to the channel before. */
static int32_t switch_to(uint8_t channel) {
    select_chip();
    send(WREG | MUX);
    send(1 - 1);
    send(0x01 + 0x22 * channel);
    send(SYNC);
    _delay_us(3);
    send(WAKEUP);
    send(RDATA);
    _delay_us(6);
    int32_t counts = (int8_t)exchange(0);
    counts = counts * 256 + exchange(0);
    counts = counts * 256 + exchange(0);
    release_chip();
    return counts;
}

/* A calibration made while the reference is still rising leaves a wrong scale for good. The chip
 * may have just got its power, at our start or when it stops answering; a change of rate need not wait. */
static void let_reference_settle(void) {
    for (uint16_t waited = 0; !is_settled && waited < ADS1256_SETTLE_MS; waited++) {
        wdt_reset();
        _delay_ms(1);
    }
}

bool adc_prepare(uint8_t rate) {
    drate = DRATES[rate];
    /* The pull-up makes a missing chip read as never ready. */
    PORTB |= _BV(CS) | _BV(DRDY);
    DDRB |= _BV(CS) | _BV(DIN) | _BV(SCLK);
    /* Mode 1 at 1 MHz: the next step, 2 MHz, is past the chip's 1.92 MHz. */
    SPCR = _BV(SPE) | _BV(MSTR) | _BV(CPHA) | _BV(SPR0);
    if (!carry_out(RESET)) return is_settled = false;
    let_reference_settle();
    select_chip();
    send(WREG | STATUS);
    send(4 - 1);
    send(BUFFER_ON);
    send(0x01);
    send(GAIN_CODE);
    send(drate);
    release_chip();
    return is_settled = has_its_settings() && carry_out(SELFCAL);
}

bool adc_read(struct scan *scan) {
    switch_to(0);
    for (uint8_t channel = 0; channel < CHANNELS; channel++) {
        if (!wait_until_ready()) return is_settled = false;
        int32_t counts = switch_to((channel + 1) % CHANNELS);
        if (counts == 0x7FFFFF || counts == -0x800000) scan->overloaded |= 1 << channel;
        scan->counts[channel] = counts;
    }
    return is_settled = has_its_settings();
}

#endif
