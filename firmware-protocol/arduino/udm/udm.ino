// The УДМ-600 digitiser for an Arduino Uno or Nano. Choose the ADC in the tab settings.h.
// Оцифровщик для УДМ-600 на Arduino Uno или Nano. Выберите АЦП на вкладке settings.h.

extern "C" {
#include "firmware.h"
}

void setup() { firmware_start(); }

void loop() { firmware_serve(); }
