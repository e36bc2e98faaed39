// A Lock Agent of the paper's design: policy=wait, queueOrder=bypass. docs/guides/rtl.md describes its ports.
//
//   npx lockloom verify --rtl examples/rtl/lock_agent.sv --top lock_agent
//
// The states are the statechart's. Both memories give their data one cycle after the address, as block RAM does.
module lock_agent #(
    parameter int TABLE_ENTRIES = 65536,
    parameter int WAIT_QUEUE_ENTRIES = 4096,
    parameter int PROBE_LIMIT = 8,
    parameter int AGENT_BITS = 4,
    parameter int INDEX_BITS = 9,
    localparam int ENTRY_BITS = TABLE_ENTRIES > 1 ? $clog2(TABLE_ENTRIES) : 1
) (
    input logic clk,
    input logic rst,

    input  logic                  req_valid,
    output logic                  req_ready,
    input  logic [           1:0] req_kind,
    input  logic [           2:0] req_mode,
    input  logic [ENTRY_BITS-1:0] req_entry,
    input  logic [AGENT_BITS-1:0] req_agent,
    input  logic [           5:0] req_slot,
    input  logic [INDEX_BITS-1:0] req_index,

    output logic                  resp_valid,
    input  logic                  resp_ready,
    output logic [           1:0] resp_kind,
    output logic [           2:0] resp_mode,
    output logic [ENTRY_BITS-1:0] resp_entry,
    output logic [AGENT_BITS-1:0] resp_agent,
    output logic [           5:0] resp_slot,
    output logic [INDEX_BITS-1:0] resp_index
);
  localparam logic [1:0] GET = 0, ABORT_RELEASE = 2;  // and 1 is the Release after a commit
  localparam logic [1:0] GRANTED = 0, RELEASED = 1, WAITING = 2, ABORTED = 3;
  localparam logic [2:0] NL = 3'b000, IS = 3'b110, IX = 3'b011, S = 3'b100, SIX = 3'b111, X = 3'b001;

  localparam int SENDER_BITS = AGENT_BITS + 6 + INDEX_BITS;
  localparam int OWNER_BITS = AGENT_BITS + 6 + 1;  // every slot of every agent can own one lock
  localparam int PLACE_BITS = WAIT_QUEUE_ENTRIES > 1 ? $clog2(WAIT_QUEUE_ENTRIES) : 1;
  localparam int PROBE_BITS = $clog2(PROBE_LIMIT + 1);
  localparam int LOCK_BITS = 3 + OWNER_BITS + 1 + PLACE_BITS;
  localparam int WAITER_BITS = 1 + 3 + SENDER_BITS + 1 + PLACE_BITS;

  function automatic logic compatible(input logic [2:0] asked, input logic [2:0] held);
    case (asked)
      NL: compatible = 1;
      IS: compatible = held != X;
      IX: compatible = held == NL || held == IS || held == IX;
      S: compatible = held == NL || held == IS || held == S;
      SIX: compatible = held == NL || held == IS;
      default: compatible = held == NL;
    endcase
  endfunction

  // Of two compatible modes, one covers the other.
  function automatic logic [2:0] joined(input logic [2:0] asked, input logic [2:0] held);
    joined = held == NL || (held == IS && asked != NL) ? asked : held;
  endfunction

  typedef enum logic [3:0] {
    CLEAR, WAIT_REQUEST, ADDRESS_LOCK_TABLE, READ_LOCK_TABLE, FIND_TAIL, FIND_EMPTY, INSERT_WAITER,
    FIND_WAITER, POP_WAITER, DELETE_WAITER, RESPOND
  } state_t;
  state_t state, next_state;

  // The request being served, or the waiter being popped.
  logic [1:0] kind, answer;
  logic [2:0] mode;
  logic [ENTRY_BITS-1:0] entry;
  logic [SENDER_BITS-1:0] sender;
  logic popping;

  // Its entry: as the table gives it, and the copy that is changed and written back in RESPOND.
  logic [2:0] table_mode, lock_mode;
  logic [OWNER_BITS-1:0] table_owners, owners;
  logic table_has_waiters, has_waiters;
  logic [PLACE_BITS-1:0] table_head, head;

  // The waiter at `cursor`, the one before it in the list, and the link that is to follow that one.
  logic [PLACE_BITS-1:0] cursor, next_cursor, behind_cursor, previous, waiter_next, link;
  logic waiter_valid, waiter_has_next, has_previous, has_link;
  logic [2:0] waiter_mode, previous_mode;
  logic [SENDER_BITS-1:0] waiter_sender, previous_sender;
  logic [PROBE_BITS-1:0] probes;

  wire is_grantable = compatible(mode, table_mode);
  wire is_own_waiter = waiter_sender == sender;
  wire probe_limit_reached = probes == PROBE_BITS'(PROBE_LIMIT);
  wire can_pop_waiter = has_waiters && (popping || owners == 0) && compatible(waiter_mode, lock_mode);
  wire last_entry = entry == ENTRY_BITS'(TABLE_ENTRIES - 1);
  wire last_place = cursor == PLACE_BITS'(WAIT_QUEUE_ENTRIES - 1);
  assign behind_cursor = last_place ? '0 : cursor + 1'b1;

  assign req_ready = state == WAIT_REQUEST || (state == RESPOND && resp_ready && !can_pop_waiter);
  assign resp_valid = state == RESPOND;
  assign {resp_kind, resp_mode, resp_entry} = {answer, mode, entry};
  assign {resp_agent, resp_slot, resp_index} = sender;

  // The transitions. Each also picks the place of the wait queue that the next state finds read: the head, unless
  // it says otherwise, so that RESPOND knows whether the first waiter can be granted.
  always_comb begin
    next_state  = state;
    next_cursor = head;
    case (state)
      CLEAR: begin
        next_cursor = last_place ? cursor : behind_cursor;
        if (last_entry && last_place) next_state = WAIT_REQUEST;
      end
      WAIT_REQUEST: if (req_valid) next_state = ADDRESS_LOCK_TABLE;
      ADDRESS_LOCK_TABLE: next_state = READ_LOCK_TABLE;
      READ_LOCK_TABLE: begin
        next_cursor = table_head;
        if (kind == GET && is_grantable) next_state = RESPOND;
        else if (kind == GET && table_has_waiters) next_state = FIND_TAIL;
        else if (kind == GET) begin
          next_state  = FIND_EMPTY;
          next_cursor = PLACE_BITS'(32'(entry) % 32'(WAIT_QUEUE_ENTRIES));
        end else if (kind == ABORT_RELEASE && table_has_waiters) next_state = FIND_WAITER;
        else next_state = RESPOND;
      end
      FIND_TAIL: begin
        next_cursor = waiter_has_next ? waiter_next : behind_cursor;
        if (!waiter_has_next) next_state = FIND_EMPTY;
      end
      FIND_EMPTY:
      if (!waiter_valid) next_state = INSERT_WAITER;
      else if (probe_limit_reached) next_state = RESPOND;
      else next_cursor = behind_cursor;
      FIND_WAITER:
      if (is_own_waiter) next_state = DELETE_WAITER;
      else if (!waiter_has_next) next_state = RESPOND;
      else next_cursor = waiter_next;
      POP_WAITER: next_state = DELETE_WAITER;
      INSERT_WAITER, DELETE_WAITER: begin
        next_state = RESPOND;
        if (!has_previous) next_cursor = link;
      end
      RESPOND:
      if (resp_ready) begin
        if (can_pop_waiter) next_state = POP_WAITER;
        else if (req_valid) next_state = ADDRESS_LOCK_TABLE;
        else next_state = WAIT_REQUEST;
      end
      default: next_state = CLEAR;
    endcase
  end

  // The actions.
  always_ff @(posedge clk) begin
    state  <= next_state;
    cursor <= next_cursor;
    if (req_valid && req_ready) begin
      {kind, mode, entry, sender} <= {req_kind, req_mode, req_entry, req_agent, req_slot, req_index};
      {popping, has_previous, probes} <= {2'b00, PROBE_BITS'(1)};
    end
    if (state == FIND_TAIL || (state == FIND_WAITER && !is_own_waiter))
      {has_previous, previous, previous_mode, previous_sender} <= {1'b1, cursor, waiter_mode, waiter_sender};
    case (state)
      CLEAR: if (!last_entry) entry <= entry + 1'b1;
      READ_LOCK_TABLE: begin
        {lock_mode, owners, has_waiters, head} <= {table_mode, table_owners, table_has_waiters, table_head};
        answer <= kind == GET ? GRANTED : RELEASED;
        if (kind == GET && is_grantable) begin
          owners <= table_owners + 1'b1;
          lock_mode <= joined(mode, table_mode);
        end else if (kind != GET && next_state == RESPOND) begin
          owners <= table_owners - 1'b1;
          if (table_owners == 1) lock_mode <= NL;
        end
      end
      FIND_EMPTY:
      if (!waiter_valid) {answer, has_link, link} <= {WAITING, 1'b1, cursor};
      else if (probe_limit_reached) begin
        // An aborting transaction releases every Get that it sent, so a denied one needs a count to give back.
        answer <= ABORTED;
        owners <= owners + 1'b1;
      end else probes <= probes + 1'b1;
      FIND_WAITER:
      if (is_own_waiter) {has_link, link} <= {waiter_has_next, waiter_next};
      else if (!waiter_has_next) begin
        // Not a waiter, so an owner: its Get was granted, perhaps just as the timer ran out, or denied.
        owners <= owners - 1'b1;
        if (owners == 1) lock_mode <= NL;
      end
      POP_WAITER: begin
        {answer, mode, sender, popping} <= {GRANTED, waiter_mode, waiter_sender, 1'b1};
        {has_previous, has_link, link} <= {1'b0, waiter_has_next, waiter_next};
        owners <= owners + 1'b1;
        lock_mode <= joined(waiter_mode, lock_mode);
      end
      INSERT_WAITER, DELETE_WAITER: if (!has_previous) {has_waiters, head} <= {has_link, link};
      default: ;
    endcase
    // Block RAM has no reset, so CLEAR writes an empty word to every address.
    if (rst) begin
      state <= CLEAR;
      {entry, cursor, lock_mode, owners, has_waiters, head} <= '0;
    end
  end

  (* ram_style = "block" *) logic [LOCK_BITS-1:0] lock_table[TABLE_ENTRIES];
  logic [LOCK_BITS-1:0] lock_word;
  assign {table_mode, table_owners, table_has_waiters, table_head} = lock_word;
  always_ff @(posedge clk)
    if (state == CLEAR || state == RESPOND) lock_table[entry] <= {lock_mode, owners, has_waiters, head};
    else lock_word <= lock_table[entry];

  // The wait queue has one write port: a place is filled or freed as it is found, and linked in the next cycle.
  wire fills = state == FIND_EMPTY && !waiter_valid;
  wire frees = state == CLEAR || state == POP_WAITER || (state == FIND_WAITER && is_own_waiter);
  wire links = (state == INSERT_WAITER || state == DELETE_WAITER) && has_previous;
  (* ram_style = "block" *) logic [WAITER_BITS-1:0] wait_queue[WAIT_QUEUE_ENTRIES];
  logic [WAITER_BITS-1:0] waiter_word, written;
  assign {waiter_valid, waiter_mode, waiter_sender, waiter_has_next, waiter_next} = waiter_word;
  assign written = links ? {1'b1, previous_mode, previous_sender, has_link, link} : {fills, mode, sender, 1'b0, link};
  always_ff @(posedge clk) begin
    if (fills || frees || links) wait_queue[links ? previous : cursor] <= written;
    waiter_word <= wait_queue[next_cursor];
  end
endmodule
