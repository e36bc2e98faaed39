#include "design.h"
// Includes all that Verilator generated: one unit compiles much faster than many.
#include "generated.h"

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
  top->clk = 0;
  top->rst = pins.rst;
  top->req_valid = pins.reqValid;
  top->req_kind = pins.request.kind;
  top->req_mode = pins.request.mode;
  top->req_entry = pins.request.entry;
  top->req_agent = pins.request.agent;
  top->req_slot = pins.request.slot;
  top->req_index = pins.request.index;
#ifdef LOCKLOOM_HAS_AGE
  top->req_age = pins.age;
#endif
  top->resp_ready = pins.respReady;
  top->eval();
  pins.reqReady = top->req_ready;
  pins.respValid = top->resp_valid;
  pins.response = {top->resp_kind, top->resp_mode, top->resp_entry, top->resp_agent, top->resp_slot, top->resp_index};
}

void raiseClock() {
  top->clk = 1;
  top->eval();
}

}  // namespace lockloom
