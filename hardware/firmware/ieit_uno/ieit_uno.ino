// ieit's firmware for the Arduino Uno and the classic Nano (ATmega328P, 16 MHz). No library needed.
//
// Samples A0 to A5 at 1 kHz, sends them at 500000 baud, and moves five servos as the host commands.
// Open it with the protocol "ieit". Read the safety notes in docs/hardware.md before you wear it.

#include <util/atomic.h>
#include <util/crc16.h>

// ---- Settings ----

const uint8_t CHANNELS = 6;  // 1 to 6, from A0 up
const uint8_t FINGERS = 5;   // thumb, index, middle, ring, little
const uint8_t SERVO_PINS[FINGERS] = {3, 5, 6, 9, 10};
// Pulse widths in microseconds. Swap a finger's two numbers if its servo turns the other way.
const int16_t OPEN_US[FINGERS] = {1000, 1000, 1000, 1000, 1000};
const int16_t CLOSED_US[FINGERS] = {2000, 2000, 2000, 2000, 2000};

#include "servos.h"

// ---- What the host relies on ----

const uint16_t RATE = 1000;
const uint32_t BAUD = 500000;
const uint8_t SYNC = 0xE1, SAMPLE = 0x17, COMMAND = 0x18;
const uint8_t COMMAND_SIZE = 2 + 1 + FINGERS + 2;
const uint16_t QUIET_MS = 250;  // without a command for this long, the fingers stop

uint16_t crcOf(const uint8_t *bytes, uint8_t count) {
  uint16_t crc = 0xFFFF;
  while (count--) crc = _crc_xmodem_update(crc, *bytes++);
  return crc;
}

// ---- Sampling: timer 2 starts a round, and each finished conversion starts the next ----

struct __attribute__((packed)) SampleFrame {
  uint8_t sync[2];
  uint8_t channels;
  uint16_t rate;
  uint16_t counter;
  int16_t values[CHANNELS];
  uint16_t crc;
};

SampleFrame filling = {{SYNC, SAMPLE}, CHANNELS, RATE, 0, {}, 0};
SampleFrame finished;
volatile bool isFinished = false;
volatile uint8_t channel;

void convert(uint8_t next) {
  channel = next;
  ADMUX = _BV(REFS0) | next;
  ADCSRA |= _BV(ADSC);
}

ISR(TIMER2_COMPA_vect) { convert(0); }

ISR(ADC_vect) {
  filling.values[channel] = ADC;
  if (channel + 1 < CHANNELS) {
    convert(channel + 1);
    return;
  }
  finished = filling;  // if the last one was not sent, the counter shows the host a gap
  isFinished = true;
  filling.counter++;
}

void startSampling() {
  ADCSRA = _BV(ADEN) | _BV(ADIE) | _BV(ADPS2) | _BV(ADPS1) | _BV(ADPS0);  // 104 us a channel
  TCCR2A = _BV(WGM21);
  TCCR2B = _BV(CS22);  // clock / 64
  OCR2A = F_CPU / 64 / RATE - 1;
  TIMSK2 = _BV(OCIE2A);
}

void sendSample() {
  if (!isFinished) return;
  SampleFrame frame;
  ATOMIC_BLOCK(ATOMIC_RESTORESTATE) {
    frame = finished;
    isFinished = false;
  }
  frame.crc = crcOf(&frame.channels, sizeof frame - 4);
  Serial.write((const uint8_t *)&frame, sizeof frame);
}

// ---- Commands: the last ten bytes are checked after each byte, so noise cannot derail them ----

uint8_t received[COMMAND_SIZE];
uint32_t commandedAt;

void receiveCommand() {
  if (!Serial.available()) return;
  memmove(received, received + 1, COMMAND_SIZE - 1);
  received[COMMAND_SIZE - 1] = Serial.read();
  if (received[0] != SYNC || received[1] != COMMAND) return;
  uint16_t crc = word(received[COMMAND_SIZE - 1], received[COMMAND_SIZE - 2]);
  if (crc != crcOf(received + 2, 1 + FINGERS)) return;

  if (received[2] == 'M') {
    moveTo(received + 3);
    commandedAt = millis();
  } else if (received[2] == 'H') {
    holdStill();
  }
}

void setup() {
  Serial.begin(BAUD);
  startServos();
  startSampling();
}

void loop() {
  sendSample();
  receiveCommand();
  if (millis() - commandedAt > QUIET_MS) holdStill();
  moveFingers();
}
