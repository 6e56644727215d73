/* The choices that depend on how a bench is wired. Each of them changes the device's name, so that
 * a calibration made with another is not applied. */
#pragma once

/* 0: the board's own ADC, behind an analogue amplifier. 1: an ADS1256, straight on the bridges. */
#ifndef USE_ADS1256
#define USE_ADS1256 0
#endif

/* The board's own ADC. 0: its reference is the 5 V supply. 1: it is the voltage on AREF. */
#define USE_AREF 0

/* The ADS1256's gain: 1, 2, 4, 8, 16, 32 or 64. */
#define ADS1256_GAIN 64

/* How long the ADS1256's reference takes to settle after power-on, in ms: at least twelve time
 * constants of its filter. This one does not change the name. */
#define ADS1256_SETTLE_MS 400
