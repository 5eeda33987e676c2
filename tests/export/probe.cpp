// Added to a sketch under test: after each decision it sends the milliseconds that this took,
// and half the bytes of the deepest stack so far. A high bit tells the two from the sketch's text.
#include <Arduino.h>

extern uint8_t __heap_start;

static void send(uint16_t number) {
  UDR0 = 128 | min(number, 127);
  loop_until_bit_is_set(UCSR0A, UDRE0);
}

void serialEventRun() {  // the Arduino core calls this after each loop()
  static uint16_t idleAt;
  uint16_t busy = micros() - idleAt;
  if (busy > 1000) {
    const uint8_t *deepest = &__heap_start;
    while (!*deepest) deepest++;  // the emulator's RAM starts as zeros
    send(busy / 1000 + 1);
    send((RAMEND - uint16_t(deepest)) / 2 + 1);
  }
  idleAt = micros();
}
