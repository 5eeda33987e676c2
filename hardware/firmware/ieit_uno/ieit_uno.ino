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

// ---- What the host relies on ----

const uint16_t RATE = 1000;
const uint32_t BAUD = 500000;
const uint8_t SYNC = 0xE1, SAMPLE = 0x17, COMMAND = 0x18;
const uint8_t COMMAND_SIZE = 2 + 1 + FINGERS + 2;
const uint16_t QUIET_MS = 250;  // without a command for this long, the fingers stop
const uint8_t STEP_MS = 2;      // a finger moves 1/255 of its way in this time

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

// ---- Servos: timer 1 gives each finger a slot of 4 ms, so each gets 50 pulses a second ----

const uint16_t TICKS_PER_US = F_CPU / 8 / 1000000;
const uint16_t SLOT_US = 4000;

volatile uint16_t pulseTicks[FINGERS];  // 0: no pulses, and the servo stays limp
volatile uint8_t slot;
uint8_t position[FINGERS], target[FINGERS];  // 0 is open, 255 closed
bool isEngaged = false;
uint32_t commandedAt, steppedAt;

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

void holdStill() { memcpy(target, position, FINGERS); }

void moveFingers() {
  if (millis() - steppedAt < STEP_MS) return;
  steppedAt += STEP_MS;
  if (!isEngaged) return;
  if (millis() - commandedAt > QUIET_MS) holdStill();
  for (uint8_t finger = 0; finger < FINGERS; finger++) {
    position[finger] += (target[finger] > position[finger]) - (target[finger] < position[finger]);
    int32_t travel = CLOSED_US[finger] - OPEN_US[finger];
    uint16_t width = OPEN_US[finger] + (travel * position[finger] * 257 + 32768 >> 16);  // / 255
    ATOMIC_BLOCK(ATOMIC_RESTORESTATE) { pulseTicks[finger] = width * TICKS_PER_US; }
  }
}

// ---- Commands: the last ten bytes are checked after each byte, so noise cannot derail them ----

uint8_t received[COMMAND_SIZE];

void receiveCommand() {
  if (!Serial.available()) return;
  memmove(received, received + 1, COMMAND_SIZE - 1);
  received[COMMAND_SIZE - 1] = Serial.read();
  if (received[0] != SYNC || received[1] != COMMAND) return;
  uint16_t crc = word(received[COMMAND_SIZE - 1], received[COMMAND_SIZE - 2]);
  if (crc != crcOf(received + 2, 1 + FINGERS)) return;

  if (received[2] == 'M') {
    memcpy(target, received + 3, FINGERS);
    // Where the fingers are is unknown at first; any other start would be a detour.
    if (!isEngaged) memcpy(position, target, FINGERS);
    isEngaged = true;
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
  moveFingers();
}
