/* The ATmega328P's UART. Arduino's Serial is not used, so that the Makefile needs no core. */
#include "serial.h"

#include <avr/interrupt.h>

#define BAUD 500000UL
enum { INBOX = 64 };

static volatile uint8_t inbox[INBOX], received, taken;
static const uint8_t *volatile outgoing;
static volatile uint8_t unsent;

void serial_start(void) {
    UCSR0A = _BV(U2X0);
    UCSR0C = _BV(UCSZ01) | _BV(UCSZ00);
    UBRR0 = F_CPU / 8 / BAUD - 1;
    UCSR0B = _BV(RXCIE0) | _BV(RXEN0) | _BV(TXEN0);
}

/* A byte that finds no room spoils its command, which the host then repeats. */
ISR(USART_RX_vect) {
    uint8_t byte = UDR0;
    if ((uint8_t)(received - taken) < INBOX) inbox[received++ % INBOX] = byte;
}

bool serial_receive(uint8_t *byte) {
    if (taken == received) return false;
    *byte = inbox[taken % INBOX];
    taken++;
    return true;
}

ISR(USART_UDRE_vect) {
    if (--unsent == 0) UCSR0B &= ~_BV(UDRIE0);
    UDR0 = *outgoing++;
}

void serial_send(const uint8_t *bytes, uint8_t length) {
    outgoing = bytes;
    unsent = length;
    /* The compiler must have stored the bytes before the interrupt reads them. */
    __asm__ volatile("" ::: "memory");
    UCSR0B |= _BV(UDRIE0);
}

bool serial_is_idle(void) { return unsent == 0; }
