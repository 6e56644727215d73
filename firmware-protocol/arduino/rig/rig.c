/* Runs a firmware image in simavr, with its serial port behind a pseudo-terminal.
 *
 *   rig IMAGE.elf FAULT V1 V2 V3 V4 [VOLTS_PER_SECOND]
 *
 * V1 to V4 are the volts on A0 to A3 and across the ADS1256's four pairs. The first of them rises
 * at the given rate, so that a sample tells when it was taken. FAULT strikes again and again:
 *
 *   none       nothing
 *   slow-line  the serial line crawls for 200 ms, so that the firmware's buffers overflow
 *   brown-out  the ADS1256 forgets its registers
 *   hang       the SPI unit stops until the processor is reset
 *
 * Prints the terminal's path, and runs until its standard input closes. */
#define _GNU_SOURCE
#include <avr_adc.h>
#include <avr_ioport.h>
#include <avr_uart.h>
#include <fcntl.h>
#include <math.h>
#include <poll.h>
#include <sim_avr.h>
#include <sim_elf.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <termios.h>
#include <time.h>
#include <unistd.h>

#include "ads1256_model.h"

#define CYCLES_PER_US 16
#define BRIDGE_MIDPOINT_VOLTS 1.25

/* ATmega328P data addresses. */
enum { PINB = 0x23, SPCR = 0x4C, SPSR = 0x4D, SPDR = 0x4E, UCSR0A = 0xC0, UBRR0L = 0xC4 };
enum { DRDY_PIN = 1, CS_PIN = 2 };

static avr_t *avr;
static double volts[4], volts_per_second;
static int terminal;
static uint8_t spi_reply;
static bool spi_hung;

static double now(void) { return (double)avr->cycle / CYCLES_PER_US; }

static double channel_volts(int channel, double time) {
    return volts[channel] + (channel == 0 ? volts_per_second * time / 1e6 : 0);
}

double input_volts(int input, double time) {
    if (input > 7) violation("AINCOM is selected, which is not wired");
    return BRIDGE_MIDPOINT_VOLTS + channel_volts(input / 2, time) * (input % 2 ? -0.5 : 0.5);
}

void violation(const char *rule) {
    fprintf(stderr, "at %.1f us: %s\n", now(), rule);
    exit(1);
}

static avr_cycle_count_t spi_done(avr_t *, avr_cycle_count_t, void *) {
    if (!spi_hung) avr->data[SPSR] |= 0x80;
    return 0;
}

/* simavr takes 100 us over every SPI byte, so the unit is modelled here with its true clock. */
static void spi_write(avr_t *, avr_io_addr_t, uint8_t sent, void *) {
    static const int DIVIDERS[] = {4, 16, 64, 128};
    if ((avr->data[SPCR] & 0x7C) != 0x54) violation("SPI is not a master in mode 1, MSB first");
    int cycles = 8 * DIVIDERS[avr->data[SPCR] & 3] >> (avr->data[SPSR] & 1);
    avr->data[SPSR] &= ~0x80;
    spi_reply = ads1256_exchange(sent, now(), now() + (double)cycles / CYCLES_PER_US);
    avr_cycle_timer_register(avr, cycles, spi_done, NULL);
}

static uint8_t spi_read(avr_t *, avr_io_addr_t, void *) { return spi_reply; }

static uint8_t pins_read(avr_t *, avr_io_addr_t, void *) {
    return !ads1256_ready(now()) << DRDY_PIN;
}

static void chip_select(avr_irq_t *, uint32_t level, void *) { ads1256_chip_select(!level, now()); }

static void adc_started(avr_irq_t *, uint32_t, void *) {
    for (int channel = 0; channel < 4; channel++) {
        double millivolts = fmax(0, round(1000 * channel_volts(channel, now())));
        avr_raise_irq(avr_io_getirq(avr, AVR_IOCTL_ADC_GETIRQ, channel), fmin(millivolts, 5000));
    }
}

static void serial_sent(avr_irq_t *, uint32_t value, void *) {
    int cycles_per_bit = (avr->data[UBRR0L] + 1) * (avr->data[UCSR0A] & 2 ? 8 : 16);
    if (cycles_per_bit != 32) violation("the serial port is not at 500000 baud");
    uint8_t byte = value;
    if (write(terminal, &byte, 1) != 1) violation("the terminal takes no more");
}

static void open_terminal(void) {
    terminal = posix_openpt(O_RDWR | O_NOCTTY);
    if (terminal < 0 || grantpt(terminal) || unlockpt(terminal)) violation("no pseudo-terminal");
    /* Held open, so that the terminal stays raw between the programs that use it. */
    int far_end = open(ptsname(terminal), O_RDWR | O_NOCTTY);
    struct termios settings;
    tcgetattr(far_end, &settings);
    cfmakeraw(&settings);
    tcsetattr(far_end, TCSANOW, &settings);
    printf("%s\n", ptsname(terminal));
    fflush(stdout);
}

static avr_uart_t *wire_up(void) {
    avr->io[AVR_DATA_TO_IO(SPDR)].w.c = spi_write;
    avr->io[AVR_DATA_TO_IO(SPDR)].r.c = spi_read;
    avr->io[AVR_DATA_TO_IO(PINB)].r.c = pins_read;
    avr_irq_register_notify(avr_io_getirq(avr, AVR_IOCTL_IOPORT_GETIRQ('B'), CS_PIN), chip_select, NULL);
    avr_irq_register_notify(avr_io_getirq(avr, AVR_IOCTL_ADC_GETIRQ, ADC_IRQ_OUT_TRIGGER), adc_started, NULL);
    avr_irq_register_notify(avr_io_getirq(avr, AVR_IOCTL_UART_GETIRQ('0'), UART_IRQ_OUTPUT), serial_sent, NULL);
    avr_io_t *unit = avr->io_port;
    while (strcmp(unit->kind, "uart")) unit = unit->next;
    return (avr_uart_t *)unit;
}

static void strike(const char *fault, avr_uart_t *uart, long millisecond) {
    long phase = millisecond % 1000;
    if (!strcmp(fault, "slow-line") && uart->cycles_per_byte)
        uart->cycles_per_byte = (phase >= 800 ? 20000 : 20) * CYCLES_PER_US;
    if (!strcmp(fault, "brown-out") && phase == 800) ads1256_power_up(now());
    if (!strcmp(fault, "hang") && millisecond % 2000 == 1000) spi_hung = true;
}

static double wall_clock_ms(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return time.tv_sec * 1e3 + time.tv_nsec / 1e6;
}

/* Passes on what the host has sent, and keeps the simulation from outrunning the clock. */
static bool serve_host(avr_uart_t *uart, double ahead_ms) {
    struct pollfd inputs[] = {{STDIN_FILENO, POLLIN, 0}, {terminal, POLLIN, 0}};
    poll(inputs, 2, fmax(ahead_ms, 0));
    uint8_t bytes[32];
    ssize_t count = inputs[1].revents & POLLIN ? read(terminal, bytes, sizeof bytes) : 0;
    for (ssize_t i = 0; i < count; i++) avr_raise_irq(uart->io.irq + UART_IRQ_INPUT, bytes[i]);
    return !inputs[0].revents || read(STDIN_FILENO, bytes, sizeof bytes) > 0;
}

static void log_errors(avr_t *, const int level, const char *format, va_list arguments) {
    if (level == LOG_ERROR) vfprintf(stderr, format, arguments);
}

int main(int count, char **arguments) {
    elf_firmware_t image = {0};
    avr_global_logger_set(log_errors);
    if (count < 7 || elf_read_firmware(arguments[1], &image)) {
        fputs("usage: rig IMAGE.elf FAULT V1 V2 V3 V4 [VOLTS_PER_SECOND]\n", stderr);
        return 2;
    }
    for (int channel = 0; channel < 4; channel++) volts[channel] = atof(arguments[3 + channel]);
    volts_per_second = count > 7 ? atof(arguments[7]) : 0;
    image.frequency = CYCLES_PER_US * 1000000;
    image.vcc = image.avcc = image.aref = 5000;
    avr = avr_make_mcu_by_name("atmega328p");
    avr_init(avr);
    avr_load_firmware(avr, &image);
    avr_uart_t *uart = wire_up();
    uart->flags = 0;
    ads1256_power_up(0);
    open_terminal();
    double started_ms = wall_clock_ms();
    for (long millisecond = 1;; millisecond++) {
        while (now() < 1000.0 * millisecond) {
            int state = avr_run(avr);
            if (state == cpu_Done || state == cpu_Crashed) violation("the firmware has crashed");
            if (avr->pc == 0) spi_hung = false;
        }
        strike(arguments[2], uart, millisecond);
        if (!serve_host(uart, millisecond - (wall_clock_ms() - started_ms))) return 0;
    }
}
