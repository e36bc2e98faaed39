// What the test bench knows of a design. So the bench is compiled once, and only design.cpp for each design.
#ifndef LOCKLOOM_DESIGN_H
#define LOCKLOOM_DESIGN_H

#include "verilated.h"
#include "verilated_vcd_c.h"

namespace lockloom {

struct Message {
  uint32_t kind, mode, entry, agent, slot, index;
};

struct Pins {
  bool rst, reqValid, respReady;
  Message request;
  uint64_t age;
  bool reqReady, respValid;
  Message response;
};

void powerUp(VerilatedContext& context);
void powerDown();
void traceInto(VerilatedVcdC& waveform);
// Applies the inputs with the clock low, and reads the outputs.
void settle(Pins& pins);
void raiseClock();

}  // namespace lockloom

#endif
