/* Samples in a timer interrupt, so that nothing the line does can shift a scan in time. The main
 * loop packs what is queued into frames, and obeys the host. */
#include "firmware.h"

#include <avr/interrupt.h>
#include <avr/wdt.h>
#include <util/atomic.h>

#include "adc.h"
#include "serial.h"

#if !defined(__AVR_ATmega328P__) || F_CPU != 16000000
#error "this firmware is for an ATmega328P at 16 MHz: an Arduino Uno or Nano"
#endif

#define TIMER_HZ (F_CPU / 64)
enum { QUEUE = 32, BATCHES_PER_SECOND = 25 };

/* Shared with the timer interrupt. */
static struct scan queue[QUEUE];
static volatile uint8_t queued, sent;
static volatile uint32_t periods;
static volatile bool adc_is_ready;

static uint8_t rate;
static bool is_sampling, owes_description;
static uint32_t described_at;
static struct frame frame;

/* A watchdog reset leaves the watchdog running at its shortest, so it is stopped before main. */
__attribute__((naked, used, section(".init3"))) static void stop_watchdog(void) {
    MCUSR = 0;
    wdt_disable();
}

/* Every period is counted, whether or not its scan can be taken or kept. */
ISR(TIMER1_COMPA_vect) {
    static volatile bool is_reading;
    uint32_t index = periods++;
    if (is_reading || !adc_is_ready || (uint8_t)(queued - sent) == QUEUE) return;
    struct scan *scan = &queue[queued % QUEUE];
    scan->index = index;
    scan->overloaded = 0;
    is_reading = true;
    /* A scan takes most of the period, and the serial line cannot wait that long. */
    sei();
    adc_is_ready = adc_read(scan);
    cli();
    if (adc_is_ready) queued++;
    is_reading = false;
}

static uint16_t rate_hz(void) { return ADC_DESCRIPTION.rates_hz[rate]; }

static uint32_t periods_now(void) {
    uint32_t now;
    ATOMIC_BLOCK(ATOMIC_FORCEON) { now = periods; }
    return now;
}

static void stop_sampling(void) {
    TIMSK1 = 0;
    TCCR1B = 0;
    is_sampling = false;
}

static void start_sampling(void) {
    stop_sampling();
    adc_is_ready = adc_prepare(rate);
    periods = described_at = 0;
    queued = sent = 0;
    is_sampling = true;
    TCCR1A = 0;
    TCNT1 = 0;
    OCR1A = TIMER_HZ / rate_hz() - 1;
    TCCR1B = _BV(WGM12) | _BV(CS11) | _BV(CS10);
    TIFR1 = _BV(OCF1A);
    TIMSK1 = _BV(OCIE1A);
}

static void set_rate(uint32_t wanted_hz) {
    for (uint8_t offered = 0; offered < ADC_DESCRIPTION.rate_count; offered++) {
        if (offered != rate && ADC_DESCRIPTION.rates_hz[offered] == wanted_hz) {
            rate = offered;
            sent = queued;
            if (is_sampling) start_sampling();
        }
    }
}

static void obey(const struct command *command) {
    if (command->type == START && !is_sampling) start_sampling();
    if (command->type == STOP) stop_sampling();
    if (command->type == SET_RATE) set_rate(command->rate_hz);
    owes_description = true;
}

/* Packs the oldest scans once they have waited long enough, up to the first that is missing. */
static bool pack_batch(void) {
    uint8_t waiting = queued - sent;
    uint32_t now = periods_now();
    if (waiting == 0) return false;
    uint32_t first = queue[sent % QUEUE].index;
    bool is_due = now - first >= rate_hz() / BATCHES_PER_SECOND;
    if (is_sampling && waiting < MOST_SCANS && !is_due) return false;
    frame_batch(&frame, 0, rate_hz(), first);
    for (uint8_t count = 0; count < waiting && count < MOST_SCANS; count++) {
        const struct scan *scan = &queue[sent % QUEUE];
        if (scan->index != first + count) break;
        frame_scan(&frame, scan->counts, scan->overloaded);
        ATOMIC_BLOCK(ATOMIC_FORCEON) { sent++; }
    }
    return true;
}

static bool pack_description(void) {
    uint32_t now = periods_now();
    if (!owes_description && now - described_at < rate_hz()) return false;
    frame_description(&frame, 0, &ADC_DESCRIPTION, rate_hz());
    described_at = now;
    owes_description = false;
    return true;
}

void firmware_start(void) {
    wdt_enable(WDTO_500MS);
    /* The Arduino core's millis() interrupt would only add jitter. */
    TIMSK0 = 0;
    serial_start();
    sei();
    owes_description = true;
    start_sampling();
}

void firmware_serve(void) {
    static struct decoder decoder;
    struct command command = {0};
    uint8_t byte;
    wdt_reset();
    if (serial_receive(&byte)) {
        if (decode(&decoder, byte, &command)) obey(&command);
        return;
    }
    if (serial_is_idle() && (pack_description() || pack_batch())) {
        frame_seal(&frame);
        serial_send(frame.bytes, frame.length);
    }
    if (is_sampling && !adc_is_ready) adc_is_ready = adc_prepare(rate);
}
