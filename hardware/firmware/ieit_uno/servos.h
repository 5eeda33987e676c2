// Five servos with no library: timer 1 gives each a slot of 4 ms, so each gets 50 pulses a second.
// Define FINGERS, SERVO_PINS, OPEN_US and CLOSED_US before including this.
// `ieit export --uno` copies this file into its sketches.

#pragma once

#include <util/atomic.h>

const uint16_t TICKS_PER_US = F_CPU / 8 / 1000000;
const uint16_t SLOT_US = 4000;
const uint8_t STEP_MS = 2;  // a finger moves 1/255 of its way in this time

volatile uint16_t pulseTicks[FINGERS];  // 0: no pulses, and the servo stays limp
volatile uint8_t slot;
uint8_t position[FINGERS], target[FINGERS];  // 0 is open, 255 closed
bool isEngaged = false;
uint32_t steppedAt;

ISR(TIMER1_COMPA_vect) {
  slot = slot + 1 < FINGERS ? slot + 1 : 0;
  if (!pulseTicks[slot]) return;
  digitalWrite(SERVO_PINS[slot], HIGH);
  OCR1B = TCNT1 + pulseTicks[slot];
}

ISR(TIMER1_COMPB_vect) { digitalWrite(SERVO_PINS[slot], LOW); }

void startServos() {
  for (uint8_t pin : SERVO_PINS) pinMode(pin, OUTPUT);
  TCCR1A = 0;
  TCCR1B = _BV(WGM12) | _BV(CS11);  // clock / 8
  OCR1A = SLOT_US * TICKS_PER_US - 1;
  OCR1B = 1500 * TICKS_PER_US;
  TIMSK1 = _BV(OCIE1A) | _BV(OCIE1B);
}

void moveTo(const uint8_t *grip) {
  memcpy(target, grip, FINGERS);
  // Where the fingers are is unknown at first; any other start would be a detour.
  if (!isEngaged) memcpy(position, target, FINGERS);
  isEngaged = true;
}

void holdStill() { memcpy(target, position, FINGERS); }

void moveFingers() {
  if (millis() - steppedAt < STEP_MS) return;
  steppedAt += STEP_MS;
  if (!isEngaged) return;
  for (uint8_t finger = 0; finger < FINGERS; finger++) {
    position[finger] += (target[finger] > position[finger]) - (target[finger] < position[finger]);
    int32_t travel = CLOSED_US[finger] - OPEN_US[finger];
    uint16_t width = OPEN_US[finger] + (travel * position[finger] * 257 + 32768 >> 16);  // / 255
    ATOMIC_BLOCK(ATOMIC_RESTORESTATE) { pulseTicks[finger] = width * TICKS_PER_US; }
  }
}
