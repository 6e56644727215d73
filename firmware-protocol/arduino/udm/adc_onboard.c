/* The board's own 10-bit ADC on A0 to A3, oversampled to a 16-bit scale with 0 at mid-range. */
#include "settings.h"
#if !USE_ADS1256

#include <avr/io.h>

#include "adc.h"

#if USE_AREF
#define REFERENCE 0
#define NAME "Arduino ADC, AREF"
#else
#define REFERENCE _BV(REFS0)
#define NAME "Arduino ADC"
#endif

enum { MOST_ROUNDS = 64, TOP_CODE = 1023 };

static const uint16_t RATES_HZ[] = {250, 50, 100, 500, 1000};
/* Conversions of each channel in a scan. At 55 us each they leave a quarter of the period or more. */
static const uint8_t ROUNDS[] = {8, 64, 32, 4, 2};
const struct description ADC_DESCRIPTION = {16, sizeof ROUNDS, RATES_HZ, NAME};

static uint8_t rounds;

static uint16_t convert(uint8_t channel) {
    ADMUX = REFERENCE | channel;
    ADCSRA |= _BV(ADSC);
    loop_until_bit_is_clear(ADCSRA, ADSC);
    return ADC;
}

bool adc_prepare(uint8_t rate) {
    rounds = ROUNDS[rate];
    DIDR0 = 0x0F;
    /* A 250 kHz clock. */
    ADCSRA = _BV(ADEN) | _BV(ADPS2) | _BV(ADPS1);
    /* The first conversion after a reference is chosen is not to be trusted. */
    convert(0);
    return true;
}

bool adc_read(struct scan *scan) {
    uint16_t sums[CHANNELS] = {0};
    /* Taking the channels in turn makes all four the mean over the same stretch of time. */
    for (uint8_t round = 0; round < rounds; round++) {
        for (uint8_t channel = 0; channel < CHANNELS; channel++) {
            uint16_t code = convert(channel);
            if (code == 0 || code == TOP_CODE) scan->overloaded |= 1 << channel;
            sums[channel] += code;
        }
    }
    uint8_t weight = MOST_ROUNDS / rounds;
    for (uint8_t channel = 0; channel < CHANNELS; channel++)
        scan->counts[channel] = (int32_t)sums[channel] * weight - 32768;
    return true;
}

#endif
