#include "design.h"
// Includes all that Verilator generated: one unit compiles much faster than many.
#include "generated.h"

// The design's names for our ports, and the bits to invert, come as macros from `ports.ts`.
#define DRIVE(port, value) top->LOCKLOOM_PORT_##port = (value) ^ LOCKLOOM_INVERTED_##port
#define READ(port) uint32_t(top->LOCKLOOM_PORT_##port ^ LOCKLOOM_INVERTED_##port)

namespace lockloom {

static Vdesign* top;

void powerUp(VerilatedContext& context) { top = new Vdesign(&context); }

void powerDown() {
  top->final();
  delete top;
}

void traceInto(VerilatedVcdC& waveform) {
#ifdef LOCKLOOM_TRACES
  top->trace(&waveform, 99);
#endif
}

void settle(Pins& pins) {
  DRIVE(clk, 0);
  DRIVE(rst, pins.rst);
  DRIVE(req_valid, pins.reqValid);
  DRIVE(req_kind, pins.request.kind);
  DRIVE(req_mode, pins.request.mode);
  DRIVE(req_entry, pins.request.entry);
  DRIVE(req_agent, pins.request.agent);
  DRIVE(req_slot, pins.request.slot);
  DRIVE(req_index, pins.request.index);
#ifdef LOCKLOOM_PORT_req_age
  DRIVE(req_age, pins.age);
#endif
  DRIVE(resp_ready, pins.respReady);
  top->eval();
  pins.reqReady = READ(req_ready);
  pins.respValid = READ(resp_valid);
  pins.response = {READ(resp_kind), READ(resp_mode), READ(resp_entry),
                   READ(resp_agent), READ(resp_slot), READ(resp_index)};
}

void raiseClock() {
  DRIVE(clk, 1);
  top->eval();
}

}  // namespace lockloom
