// Drives a Lock Agent through the sequences on standard input, as `sequence.ts` encodes them, up to the first fault.
// It reports in JSON Lines on descriptor 3, since standard output belongs to the design.
//
// Arguments: whether cycles are compared (0 or 1), the cycles allowed for clearing, and a waveform's path or nothing.
#include <sys/time.h>
#include <unistd.h>

#include <chrono>
#include <csignal>

#include "design.h"

namespace lockloom {
namespace {

constexpr int REPORT = 3;
constexpr int RESET_CYCLES = 4;
// How long the bench listens for a response too many, with and without cycles compared.
constexpr int64_t QUIET_CYCLES = 8, UNTIMED_QUIET_CYCLES = 64;
// How much later than the model a design may be before it counts as silent.
constexpr int64_t PATIENCE_CYCLES = 1000, PATIENCE_FACTOR = 16;
// The most CPU time for one cycle, and for filling the memories before the first.
constexpr int HANG_SECONDS = 2, POWER_UP_SECONDS = 20;
constexpr int64_t REQUESTS_PER_REPORT = 4096;

struct Request {
  Message message;
  uint64_t age;
  int64_t idleCycles, takenAt;
  size_t endOfResponses;
};

struct Response {
  Message message;
  int64_t cycles, stallCycles;
  size_t request;
};

bool timed;
int64_t clearingCycles;
const char* waveformPath;
VerilatedContext* context;
VerilatedVcdC* waveform;
Pins pins;
std::vector<Request> requests;
std::vector<Response> responses;

// Where the bench is: over all sequences, and in this one.
int64_t sequencesDone, requestsDone, responsesDone;
volatile int64_t cyclesDone;
int64_t cycle;
size_t offered, taken, answered;
std::chrono::steady_clock::time_point firstTakenAt;
std::chrono::duration<double> busy;

[[noreturn]] void fail(const char* problem, int64_t earliest = 0, int64_t latest = 0) {
  const Message& got = pins.response;
  const int64_t since = answered < responses.size() && responses[answered].request < taken
                            ? requests[responses[answered].request].takenAt
                            : 0;
  dprintf(REPORT,
          "{\"problem\":\"%s\",\"sequence\":%" PRId64 ",\"offered\":%zu,\"taken\":%zu,\"answered\":%zu,"
          "\"cycle\":%" PRId64 ",\"since\":%" PRId64 ",\"earliest\":%" PRId64 ",\"latest\":%" PRId64 ","
          "\"got\":{\"kind\":%u,\"mode\":%u,\"entry\":%u,\"agent\":%u,\"slot\":%u,\"index\":%u}}\n",
          problem, sequencesDone, offered, taken, answered, cycle, since, earliest, latest, got.kind, got.mode,
          got.entry, got.agent, got.slot, got.index);
  if (waveform) {
    waveform->dump(context->time() + 1);
    waveform->close();
  }
  fflush(stdout);
  _exit(1);
}

void advanceTime() {
  if (waveform) waveform->dump(context->time());
  context->timeInc(5);
}

void endCycle() {
  advanceTime();
  raiseClock();
  advanceTime();
  cycle++;
  cyclesDone = cyclesDone + 1;
}

bool same(const Message& a, const Message& b) { return memcmp(&a, &b, sizeof a) == 0; }

void reset(int powerUpBits) {
  context->time(0);
  context->randReset(powerUpBits);
  context->randSeed(1);
  // The design's assertions need not hold of what its registers wake up with.
  context->assertOn(false);
  cycle = -RESET_CYCLES;
  offered = taken = answered = 0;
  powerUp(*context);
  if (waveformPath) {
    waveform = new VerilatedVcdC;
    traceInto(*waveform);
    waveform->open(waveformPath);
  }
  pins = Pins{};
  pins.rst = true;
  while (cycle < 0) {
    settle(pins);
    endCycle();
  }
  pins.rst = false;
  context->assertOn(true);
}

// Of the response before: when it left, and when it would have left had nothing ever been stalled.
int64_t leftAt, unstalledAt;
// For how many cycles the response in hand has been held back.
int64_t heldCycles;

void checkResponse() {
  if (answered == responses.size() || responses[answered].request >= taken) {
    if (pins.respValid) fail("unasked");
    return;
  }
  const Response& due = responses[answered];
  const int64_t takenAt = requests[due.request].takenAt;
  // The two differ only after a stall, during which a design with a buffer may have worked on.
  const int64_t earliest = std::max(takenAt, unstalledAt) + due.cycles;
  const int64_t latest = std::max(takenAt, leftAt) + due.cycles;
  if (!pins.respValid) {
    if (heldCycles > 0) fail("dropped");
    if (cycle >= latest + PATIENCE_CYCLES + PATIENCE_FACTOR * due.cycles) fail("silent", earliest, latest);
    return;
  }
  if (!same(pins.response, due.message)) fail(heldCycles > 0 ? "changed" : "wrong");
  if (timed && heldCycles == 0 && (cycle < earliest || cycle > latest)) fail("mistimed", earliest, latest);
  heldCycles++;
  if (!pins.respReady) return;
  heldCycles = 0;
  leftAt = cycle;
  unstalledAt = earliest;
  answered++;
  responsesDone++;
}

bool allAnswered() { return answered == (taken == 0 ? 0 : requests[taken - 1].endOfResponses); }

void offerRequest() {
  if (offered > taken) return;
  const bool isDue = taken < requests.size() && (taken == 0 || requests[taken].idleCycles == 0 ||
                                                 (allAnswered() && cycle >= leftAt + requests[taken].idleCycles));
  if (isDue) {
    pins.request = requests[taken].message;
    pins.age = requests[taken].age;
    offered++;
  } else if (pins.reqValid) {
    // A design must keep what it needs of a request.
    Message& wires = pins.request;
    wires = {wires.kind ^ 1, wires.mode ^ 1, wires.entry ^ 1, wires.agent ^ 1, wires.slot ^ 1, wires.index ^ 1};
    pins.age ^= 1;
  }
  pins.reqValid = isDue;
}

void checkRequest() {
  if (!pins.reqValid) return;
  const int64_t due = taken == 0 ? clearingCycles : leftAt + requests[taken].idleCycles;
  if (pins.reqReady) {
    if (timed && allAnswered() && cycle > due) fail("readyLate", due, due);
    if (taken == 0) firstTakenAt = std::chrono::steady_clock::now();
    requests[taken++].takenAt = cycle;
    if (++requestsDone % REQUESTS_PER_REPORT == 0) dprintf(REPORT, "{\"progress\":%" PRId64 "}\n", requestsDone);
  } else if (allAnswered() && cycle >= due + (taken == 0 ? 0 : PATIENCE_CYCLES)) {
    fail("neverReady", taken == 0 ? 0 : due, due);
  }
}

void runSequence(int powerUpBits) {
  reset(powerUpBits);
  leftAt = unstalledAt = heldCycles = 0;
  while (answered < responses.size() || cycle <= leftAt + (timed ? QUIET_CYCLES : UNTIMED_QUIET_CYCLES)) {
    offerRequest();
    pins.respReady = answered == responses.size() || heldCycles >= responses[answered].stallCycles;
    settle(pins);
    checkResponse();
    checkRequest();
    endCycle();
  }
  busy += std::chrono::steady_clock::now() - firstTakenAt;
  if (waveform) waveform->close();
  waveform = nullptr;
  powerDown();
  sequencesDone++;
}

Message messageAt(const double* words) {
  return {uint32_t(words[0]), uint32_t(words[1]), uint32_t(words[2]),
          uint32_t(words[3]), uint32_t(words[4]), uint32_t(words[5])};
}

bool readWords(double* words, size_t count) { return fread(words, sizeof *words, count, stdin) == count; }

bool readSequence(int& powerUpBits) {
  double head[2], request[9], response[8];
  requests.clear();
  responses.clear();
  if (!readWords(head, 2)) return false;
  powerUpBits = int(head[1]);
  for (size_t n = 0; n < head[0]; n++) {
    if (!readWords(request, 9)) return false;
    for (size_t left = size_t(request[8]); left > 0; left--) {
      if (!readWords(response, 8)) return false;
      responses.push_back({messageAt(response), int64_t(response[6]), int64_t(response[7]), n});
    }
    requests.push_back({messageAt(request), uint64_t(request[6]), int64_t(request[7]), 0, responses.size()});
  }
  return true;
}

// The timer counts the process's own CPU time, so a busy machine does not look like a hang.
void watchForHangs() {
  signal(SIGPROF, [](int) {
    static int64_t seen = -1;
    static int seconds;
    seconds = seen == cyclesDone ? seconds + 1 : 0;
    seen = cyclesDone;
    if (seconds < (cycle == -RESET_CYCLES ? POWER_UP_SECONDS : HANG_SECONDS)) return;
    waveform = nullptr;
    fail("hang");
  });
  const itimerval eachSecond{{1, 0}, {1, 0}};
  setitimer(ITIMER_PROF, &eachSecond, nullptr);
}

}  // namespace
}  // namespace lockloom

// These replace Verilator's own, which would end the process, at times with status 0.
void vl_finish(const char* file, int line, const char*) {
  printf("%s:%d: $finish\n", file, line);
  lockloom::fail("finish");
}

void vl_stop(const char* file, int line, const char*) {
  printf("%s:%d: stopped\n", file, line);
  lockloom::fail("stop");
}

void vl_fatal(const char* file, int line, const char*, const char* message) {
  printf("%s:%d: %s\n", file ? file : "", line, message);
  lockloom::fail(strstr(message, "converge") ? "unsettled" : "fatal");
}

int main(int count, char** arguments) {
  using namespace lockloom;
  timed = atoi(arguments[1]);
  clearingCycles = atoll(arguments[2]);
  waveformPath = count > 3 ? arguments[3] : nullptr;
  context = new VerilatedContext;
  context->threads(1);
  context->commandArgs(1, arguments);
  context->traceEverOn(waveformPath != nullptr);
  watchForHangs();
  for (int powerUpBits; readSequence(powerUpBits);) runSequence(powerUpBits);
  dprintf(REPORT, "{\"requests\":%" PRId64 ",\"responses\":%" PRId64 ",\"cycles\":%" PRId64 ",\"seconds\":%f}\n",
          requestsDone, responsesDone, int64_t(cyclesDone), busy.count());
}
