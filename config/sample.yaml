# Spillway's configuration. Check it with: spillway config check --config THIS-FILE
# A section left out is switched off. Keys marked "default" can be left out.
# Relative paths start from this file's folder.

data_dir: data                # default; holds the journal
# retention: {days: 730}      # removes older calls and their recordings; left out, all are kept

# Lines from call-handling equipment, with spills or a call detail record (CDR).
ali:
  - name: cpe
    port: /dev/ttyS0          # or COM3, tcp://192.0.2.10:10001, tcp-listen://127.0.0.1:10001
    baud: 9600                # default
    data_bits: 8              # default
    parity: none              # default; or even, odd
    stop_bits: 1              # default
    ack: false                # default, since behind a Y-cable only one listener may answer
    ack_style: bare           # default; or framed, for STX ACK ETX
    type_byte: auto           # default; or yes, no: whether a header of three digits begins with a type
    bcc: auto                 # default; or yes, no: whether frames end in a check byte; with ack, auto is yes
    heartbeat: 2m             # default; half as long again with no frame raises an alarm; 0s for never
    # layout: 30w             # or the path of a layout file; left out, it is recognised

# The ALI database, for a site where Spillway takes the calls itself. Each query goes on every link.
# ali_database:
#   links:                    # each takes name, port, the serial settings and layout
#     - {name: east, port: /dev/ttyS1}
#     - {name: west, port: /dev/ttyS2}
#   timeout: 20s              # by default
#   rebid_after: 15s          # by default; a wireless call's first rebid; 0s for none
#   rebid_every: 30s          # by default; its later ones; 0s for none

# SIP calls, and the call takers' phones that they are brought to.
sip:
  listen: [udp://127.0.0.1:5060, tcp://127.0.0.1:5060]   # default
  positions:
    - name: "01"
      uri: sip:desk1@127.0.0.1:5071   # add ;transport=tcp or ;transport=tls if it is not UDP
      lines: 1                # default; how many calls it takes at once, as a PBX does
      srtp: false             # default
      rtt: false              # default; offer it real-time text even when the caller has none
  # answer: auto              # on a bench, in place of positions: takes every call with no person on the line
  answer_after: 0s            # default; how long such a call rings first
  ring: all                   # default; or longest_idle
  ring_time: 12s              # default; with longest_idle, how long before one more desk rings too
  queue:                      # past either, a call is refused so that the network reroutes it
    limit: 50                 # default
    max_wait: 3m              # default
  # gateway: sip:+1@192.0.2.30   # takes calls to telephone numbers; what is before the @ goes before ten digits
  # number: 303-555-0100      # shown to a caller who is called back
  # name: Sample County 9-1-1 # told to test calls
  # domain: psap.example      # ends the i3 ids that Spillway makes; left out, this machine's name
  # recordings: recordings    # a folder for a WAV file of each call; left out, none is made
  max_test_calls: 10          # default; at once
  rtp_ports: 20000-29999      # default
  max_calls: 1000             # default; further calls get 503
  probe_every: 1m             # default; while no audio comes, how often to ask whether the far end is still there
  # allow: [192.0.2.0/24]     # the only peers that are heard; left out, any
  # advertise: 198.51.100.7   # behind NAT, the address that callers reach
  # tls:                      # for tls://127.0.0.1:5061 in listen
  #   certificate: psap.pem
  #   key: psap.key
  #   client_ca: network.pem  # peers must show a certificate that this has signed

# SIP callers who make no sound, and may be using a TTY.
tty:
  silent_after: 10s           # default; marks the record as silent
  query_after: 0s             # default; sends the greeting unasked after this much silence; 0s for never
  greeting: 911 WHAT IS YOUR EMERGENCY Q GA   # default
  answer_wait: 15s            # default; how long after the greeting an answer is awaited

# Text-to-911, by MSRP and SIP MESSAGE. It is on wherever SIP listens.
text:
  claim_within: 30s           # default; after this with no call taker, the texter is told to make a voice call
  idle_after: 30m             # default
  rebid_every: 2m             # default; 0s for only the first
  max_sessions: 2000          # default
  # presets:
  #   - {name: where, text: "9-1-1, where is your emergency?"}
  # agencies:                 # to which a session can be transferred
  #   - {name: North County, code: NORTH, contact: 303-555-0111, uri: "sip:north@tcc.example"}
  # commands: {locate: "#L", transfer: "#T", private: "#P"}   # these by default; the quotes are needed
  # control_centre: ["sip:tcc@tcc.example"]   # the addresses from which the text control centre itself writes
  commands_by_message: false  # default; whether sessions by SIP MESSAGE come through a control centre too
  msrp_port: 0                # default, for 2855 or any free port; over TLS, the next
  # tty_opening: SMS          # how the carrier begins a text that it delivers as TTY tones
  # notices:                  # what Spillway tells a texter; each has a default
  #   unavailable: Please make a voice call to 911.
  #   closing: Ending session. If you need more help, contact 911.
  #   no_media: We cannot see pictures.
  #   transferring: "Passing you to {agency}."
  #   transferred: "{agency} is helping you: {contact}"
  # gateway: sip:+1@192.0.2.40   # takes the texts that the centre starts

# Calls from vehicles and their call centres.
telematics:
  accept_crash_data: false    # default; until the centre has agreed to it, crash data is neither read nor kept
  # providers:                # those that call on an ordinary line
  #   - {name: Sample Assist, number: 800-555-0100}

# Locations and data that a SIP call only points to. No other host is ever contacted.
fetch:
  # hosts: [lis.example, "192.0.2.20:8080"]
  timeout: 3s                 # default

# How reports are gathered into calls.
calls:
  pani_window: 2m             # default; how long a pANI alone still names a call
  idle_timeout: 30m           # default; ends a call that gets no erase
  cdr_wait: 15m               # default; how long an ended call can be completed by its CDR block

# The site's procedure, which gives each call its advice. "spillway procedure list" names the built-in ones.
# procedure:
#   name: distance-bands      # or the path of a procedure file
#   settings: {measure: uncertainty}

# Earlier calls from the same number. A site with a procedure has this even if it is left out.
# history:
#   days: 365                 # by default
#   shared_numbers: [303-555-0150]   # that many callers use; nothing is looked up by these

# What callers have registered beforehand, from a file or a service.
# profiles:
#   file: profiles.csv
#   # url: http://127.0.0.1:9001/profiles/{number}
#   # token_file: profiles.token

# A service that phones tell where they are.
# device_location:
#   url: http://127.0.0.1:9002/locations/{number}
#   every: 30s                # by default; how often it is asked again while the call is up; 0s for once
#   max_age: 10m              # by default; an older fix is not used

# The site's own map data, as GeoJSON or CSV.
# map:
#   addresses: [addresses.csv]
#   roads: [roads.geojson]
#   boundaries: [boundaries.geojson]
#   jurisdiction: [Sample County]   # which of the boundaries are this centre's
#   congested: [malls.geojson]

# How far a profile's address, or an earlier call, may be from a call and still be near it.
near:
  fix_m: 300                  # default; beyond the fix's own uncertainty
  tower_m: 5000               # default; where only the tower is known

# Where records go.
cad:
  - name: log
    type: jsonl               # a line of JSON for each revision
    path: calls.jsonl
  # Each of these has more keys, in its page of the manual.
  # - {name: legacy, type: spill, port: /dev/ttyS1, layout: 30w}
  # - {name: hook, type: webhook, url: "http://127.0.0.1:9000/calls", secret_file: hook.secret}
  # - {name: ng, type: eido, listen: "127.0.0.1:8912", agency: psap.example}
  # - {name: bus, type: nats, url: "nats://127.0.0.1:4222"}

http:
  listen: 127.0.0.1:8911      # default; any address beyond loopback needs both sign_in and tls
  sign_in: false              # default; true lets in only those whom "spillway user" has added
  # tls: {certificate: console.pem, key: console.key}
  # hosts: [spillway.psap.example]  # further names by which browsers reach it

log:                          # to standard error, with no caller's number, name, place or words
  level: info                 # default; or debug, warn, error
  format: text                # default; or json
