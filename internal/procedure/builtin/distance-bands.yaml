# After directive 532.18 of the Sacramento Police Department's Communications Division, in our own words.
# Each clause number is that directive's. Where it is silent or can be read two ways, a comment gives our reading.
name: distance-bands
title: Wireless calls by distance bands, after the Sacramento Police Department

settings:
  # The directive's text measures to the closest address, and its table reads like the fix's radius.
  - name: measure
    about: What the bands measure. With nearest_address, the site needs map.addresses.
    default: uncertainty
    values: [uncertainty, nearest_address]
    needs_map: nearest_address
  # It leaves 25 m itself, and 300 to 301 m, between its bands. Each goes to the more urgent one.
  - {name: contact_within_m, about: The widest distance at which an officer is sent., default: 25}
  - {name: all_units_within_m, about: The widest distance at which all units are told., default: 301}

terms:
  mobile: kind == "wireless" || kind == "unknown" && !has_address && (has_fix || no_service)
  # With no fix both are unknown, and so beyond every band: a tower's metres say nothing of the caller.
  distance_m: 'measure == "uncertainty" ? uncertainty_m : nearest_m'
  call_kind: '(no_service ? "no service, " : "") + (has_fix ? "Phase II" : "Phase I")'
  heard: distress == "yes"
  emergency: callback == "emergency" || text == "emergency"
  all_well: callback == "all_well" || text == "all_well"
  reached: emergency || all_well
  no_one_talks: mobile && line != "talking"
  calls_back: no_one_talks && can_call_back && !reached && line != "unknown" && (misdial == "no" || heard)

first_steps:
  - when: mobile && record.lookups.device == "" && device_fix == "none" && !all_well
    do: Search the number in any device location service that the centre has.
  - when: mobile && line == "open" && !reached
    do: Try to get the caller to speak. A smartphone can act as a TTY, so send the TTY query if that may be so.
  - when: calls_back && line == "open" && !heard
    find_out: callback
    do: Hang up.
  - when: calls_back && (line == "hung_up" || !heard)
    find_out: callback
    do: Call {callback_number} back. If someone answers, find out whether there is an emergency.
  - when: calls_back && !heard && callback in ["unknown", "no_answer"]
    do: >-
      If no one answers, leave a voicemail where that is needed: who you are, why you are calling,
      the incident number, the date and time, and a number to ring.
  - when: mobile && no_service
    do: "Do not call back: a phone without service cannot take calls."

rules:
  - name: not-wireless
    when: '!mobile'
    choose: true
    location: [caller, address, fix, tower]
    steps:
      - "This procedure is for wireless calls: find out what is needed, and choose the type code."

  - name: caller-on-the-line
    clause: C.3
    when: line == "talking"
    choose: true
    fields: {phone_type: C}
    location: [caller, address, fix, tower]
    steps:
      - Ask where the incident is, and check it against the map.
      - Handle the call as any other, and choose the type code.

  # Here and below, where the directive leaves the type code to the call taker, 952 stands in until they choose.
  - name: emergency-confirmed
    clause: B.9.a, B.9.c
    when: emergency
    type_code: 952
    choose: true
    fields: &contact {contact: Y, phone_type: C}
    # An address that is beyond every band would send someone to the wrong place.
    location: &closest
      - caller
      - address
      - {use: nearest, when: nearest_m <= all_units_within_m}
      - fix
      - history
      - {use: carrier, when: carrier_near == "yes"}
      - tower
    need_not_ask: [line, history_near, carrier_address]
    steps:
      - Handle it as any emergency call. Confirm the location, and bring the incident and its type code up to date.

  # Sounds of distress.

  - name: distress-no-service-located
    clause: C.2.c(2)
    when: heard && no_service && (has_fix || has_address)
    type_code: 952
    fields: *contact
    location: [caller, address, fix]
    steps:
      - Enter the incident where the phone is.

  - name: distress-located
    clause: C.2.c(4)
    when: heard && (has_fix || has_address || caller_address != "")
    type_code: 952
    choose: true
    fields: *contact
    location: *closest
    steps:
      - Enter a call for service under the type code that fits.
      - when: line == "open"
        do: Keep the line open. If need be, have a colleague or a supervisor ask {carrier} about the subscriber.
      - when: calls_back && line == "open"
        find_out: callback
        do: When there is no more to be learnt from the open line, hang up and call {callback_number} back.

  - name: distress-device-result
    clause: C.2.c(1), C.2.c(3)
    when: heard && device_fix == "found"
    type_code: 952
    fields: *contact
    steps:
      - Enter the incident where the device location service shows the phone, and say in its text that the location came from there.

  - name: distress-history-near
    clause: C.2.c(1), C.2.c(3)
    when: heard && history_near == "yes"
    type_code: 952
    fields: *contact
    location: history
    need_not_ask: [text, callback, rebid]
    steps:
      - Enter the incident at the address of the earlier call, which is near where the phone is.

  - name: distress-subscriber-near
    clause: C.2.c(3)(a)
    when: heard && !no_service && carrier_address != "" && carrier_near == "yes"
    type_code: 952
    fields: *contact
    location: carrier
    need_not_ask: [text, callback, rebid]
    steps:
      - Enter the incident at the subscriber's address, which is near where the phone is.

  - name: distress-not-placed
    clause: C.2.c(1)(a), C.2.c(3)(b)
    when: heard
    type_code: AU
    fields: &no_contact {contact: N, phone_type: C}
    location: tower
    steps:
      - find_out: rebid
        do: "Rebid: if a Phase II fix comes, the call is treated as Phase II."
      - when: '!no_service'
        find_out: carrier_address
        do: Ask {carrier} for the subscriber's address.
      - If nothing places the caller, enter the incident for all units.

  # No sounds of distress.

  - name: all-well
    clause: B.9.b
    when: all_well
    need_not_ask: [line, distress, text, callback]
    steps:
      - No police are needed. If an incident has been entered, add a note that tells radio dispatch to cancel it.

  - name: misdial
    clause: the table
    when: misdial == "yes"
    type_code: ADV
    fields: *no_contact
    location: *closest
    need_not_ask: [line, distress, text, callback, rebid, device_fix, history_near, carrier_address]
    steps:
      - The call was plainly made in error, so enter it as advised.

  # B.2 hands these to a directive on incomplete calls, whose type code is 952.
  - name: address-known
    clause: B.2
    when: caller_address != "" || has_address && !has_fix
    type_code: 952
    choose: true
    fields: *contact
    location: [caller, address]
    steps:
      - There is a specific address, so handle it as any incomplete call from there.

  # B.10 gives no type code. AU is the most urgent one that sends no officer.
  - name: congested-area
    clause: B.10
    when: distance_m <= contact_within_m && congested == "yes"
    type_code: AU
    fields: *no_contact
    location: *closest
    steps:
      - >-
        The call is from a congested area, so no officer is sent to look for the caller,
        unless an emergency is known to be going on or a more exact location is found.

  - name: close
    clause: C.1.f(3)
    when: distance_m <= contact_within_m
    type_code: 952
    fields: *contact
    location: *closest
    steps:
      - If no one is reached, enter the incident for an officer to make contact.

  - name: middle
    clause: C.1.f(2)
    when: distance_m <= all_units_within_m
    type_code: AU
    fields: *no_contact
    location: *closest
    steps:
      - If no one is reached, enter the incident for all units.

  - name: far
    clause: C.1.f(1)
    when: has_fix
    type_code: ADV
    fields: *no_contact
    location: *closest
    steps:
      - If no one is reached, enter the incident as advised.

  - name: tower-only
    clause: A.1, C.1.f(1)
    type_code: ADV
    fields: *no_contact
    location: tower
    steps:
      - "If no one is reached, enter the incident as advised: only the tower is known."

last_steps:
  - when: incident && uses == "nearest"
    do: Enter the closest address, {nearest}, as both the location and the caller's address.
  - when: incident && uses == "fix" && nearest != ""
    do: "Give the fix itself in the text. The map's closest address is {nearest}."
  - when: incident && no_one_talks && uses == "fix" && nearest == "" && !(no_service && heard)
    do: Enter the address or intersection closest to the fix as both the location and the caller's address.
  - when: incident && mobile && uses in ["nearest", "fix"] && record.location.source == "device"
    do: Say in the incident's text that the location came from the device location service.
  - when: incident && no_one_talks
    do: "Note in the text the kind of call ({call_kind}) and the tower's direction ({tower})."
  - when: mobile && earlier_calls != "" && !all_well
    do: "Add the number's earlier calls to the text: {earlier_calls}."
  - when: mobile && earlier_calls == "" && !all_well
    do: Look in CAD for the number's history, and add anything recent to the text.
  - when: mobile && line in ["open", "talking"] && record.state != "ended" && !reached
    do: Rebid now and then while the call lasts, and bring the incident's location up to date.
  - when: mobile && !all_well && (!heard || no_service || line != "open")
    do: If more is needed to find the caller, ring {carrier}.

examples:
  # What the directive covers
  - name: A wireline call is not this procedure's, and that is not "no incident"
    call: wireline
    observe: {line: hung_up, distress: no}
    expect: {rule: not-wireless, status: pending, type_code: none, fields: {phone_type: none}, omits: [voicemail]}
  - name: With nothing observed, the band stands until more is known
    call: phase2
    with: {location.uncertainty_m: 100}
    expect: {status: pending, type_code: AU, find_out: [line, distress, callback]}

  # B: in general
  - name: B.1 The number is searched
    call: phase2
    expect: {says: [Search the number]}
  - name: B.1 Not by hand, where Spillway has done it
    call: phase2
    with: {lookups.device: none}
    expect: {omits: [Search the number]}
  - name: B.1 A search that failed leaves a wide fix in doubt
    call: phase2
    with: {location.uncertainty_m: 400, lookups.device: failed}
    observe: {line: hung_up, distress: no, callback: no_answer}
    expect: {status: pending, type_code: ADV, find_out: device_fix, says: [Search the number]}
  - name: B.2 A specific address outweighs the bands
    call: phase2
    with: {location.uncertainty_m: 900}
    observe: {line: hung_up, distress: no, callback: no_answer, caller_address: 40 Oak St}
    expect: {rule: address-known, status: decided, type_code: 952, location: caller}
  - name: B.3 The carrier's number is at hand
    call: phase2
    observe: {line: hung_up, distress: no}
    expect: {says: [SAMPLE TELECOM on 800-555-0199]}
  - name: B.4 A location from the phone itself is said to be so
    call: phase2
    with: {location.source: device, lookups.device: found}
    observe: {line: hung_up, distress: no}
    expect: {type_code: 952, says: [came from the device location service]}
  - name: B.4 One from ALI is not
    call: phase2
    observe: {line: hung_up, distress: no}
    expect: {omits: [came from the device location service]}
  - name: B.5 The phone type is C
    call: phase1
    expect: {fields: {phone_type: C}}
  - name: B.6 A call that is up is rebid
    call: phase2
    observe: {line: open}
    expect: {says: [Rebid now and then]}
  - name: B.6 One that is over is not
    call: phase2
    observe: {line: hung_up}
    expect: {omits: [Rebid]}
  - name: B.7 No callback to area code 911
    call: phase2
    with: {caller.callback: "9115550175"}
    observe: {line: hung_up, distress: no}
    expect: {status: decided, type_code: 952, says: [Do not call back], omits: [voicemail, 555-0175 back]}
  - name: B.7 Nor to exchange 911
    call: phase2
    with: {caller.callback: "9169110175", location.uncertainty_m: 26}
    observe: {line: open, distress: no}
    expect: {status: decided, type_code: AU, says: [Do not call back], omits: [Hang up]}
  - name: B.8 What a voicemail says
    call: phase2
    observe: {line: hung_up, distress: no, callback: no_answer}
    expect: {says: [leave a voicemail, who you are, the incident number, the date and time, a number to ring]}
  - name: B.8 None where a call back is unsafe
    call: phase2
    observe: {line: hung_up, distress: no, unsafe_to_call_back: yes}
    expect: {says: [confirmed to be safe], omits: [voicemail, 555-0175 back]}
  - name: B.9.a and B.9.c The callback finds an emergency
    call: phase2
    with: {location.uncertainty_m: 900}
    observe: {line: hung_up, distress: no, callback: emergency}
    expect: {rule: emergency-confirmed, status: decided, type_code: 952, fields: {contact: Y}, says: [Confirm the location]}
  - name: B.9.a So does a text, and the subscriber's address is near
    call: phase1
    observe: {line: hung_up, misdial: yes, text: emergency, carrier_address: 7 Elm St, carrier_near: yes}
    expect: {type_code: 952, location: carrier}
  - name: B.9.b The callback finds none
    call: phase2
    observe: {line: hung_up, callback: all_well}
    expect: {rule: all-well, status: decided, type_code: none, says: [cancel]}
  - name: B.9.b Distress that was heard outweighs that
    call: phase2
    observe: {line: hung_up, distress: yes, callback: all_well}
    expect: {type_code: 952}
  - name: B.10 A close fix in a mall
    call: phase2
    with: {map.congested: Sample Mall}
    observe: {line: hung_up, distress: no, callback: no_answer}
    expect: {rule: congested-area, status: decided, type_code: AU, fields: {contact: N}, says: [no officer is sent]}
  - name: B.10 The same, with an emergency going on
    call: phase2
    with: {map.congested: Sample Mall}
    observe: {line: open, distress: yes}
    expect: {type_code: 952, fields: {contact: Y}}
  - name: B.10 The same, with a more exact location
    call: phase2
    with: {map.congested: Sample Mall}
    observe: {line: hung_up, distress: no, callback: no_answer, caller_address: 1 Mall Way Unit 12}
    expect: {type_code: 952, location: caller}
  - name: B.10 The call taker knows better than the map
    call: phase2
    with: {map.congested: Sample Mall}
    observe: {line: hung_up, distress: no, callback: no_answer, congested: no}
    expect: {rule: close}

  # C.1: no sounds of distress
  - name: C.1.a to C.1.g The steps, in order
    call: phase2
    observe: {line: open, distress: no}
    expect:
      status: pending
      find_out: callback
      says: [Search the number, get the caller to speak, TTY, Hang up, Call 303-555-0175 back, voicemail, closest to the fix, Phase II, NE SECTOR, history]
  - name: C.1.f(3) 25 m
    call: phase2
    with: {location.uncertainty_m: 25}
    observe: &no_answer {line: hung_up, distress: no, callback: no_answer}
    expect: {rule: close, status: decided, type_code: 952, fields: {contact: Y, phone_type: C}, location: fix}
  - name: C.1.f(2) Just over 25 m
    call: phase2
    with: {location.uncertainty_m: 25.1}
    observe: *no_answer
    expect: {type_code: AU}
  - name: C.1.f(2) 26 m
    call: phase2
    with: {location.uncertainty_m: 26}
    observe: *no_answer
    expect: {rule: middle, status: decided, type_code: AU, fields: {contact: N, phone_type: C}}
  - name: C.1.f(2) 301 m
    call: phase2
    with: {location.uncertainty_m: 301}
    observe: *no_answer
    expect: {type_code: AU, fields: {contact: N}}
  - name: C.1.f(1) Just over 301 m
    call: phase2
    with: {location.uncertainty_m: 301.1}
    observe: *no_answer
    expect: {rule: far, status: decided, type_code: ADV, fields: {contact: N, phone_type: C}}
  - name: C.1.f A busy line is no contact either
    call: phase2
    observe: {line: hung_up, distress: no, callback: busy}
    expect: {status: decided, type_code: 952, omits: [voicemail]}
  - name: C.1.f A fix with no uncertainty is in no band yet
    call: phase2
    with: {location.uncertainty_m: 0}
    observe: *no_answer
    expect: {status: pending, type_code: ADV, find_out: rebid}
  - name: C.1.f The closest address is the one entered
    call: phase2
    with: {lookups.map: found, map.nearest.address.house_number: 14, map.nearest.address.street: ELM ST, map.nearest.distance_m: 301}
    observe: *no_answer
    expect: {type_code: 952, location: nearest, says: ["14 ELM ST, 301 m away, as both the location and the caller's address"]}
  - name: C.1.f Not if it is beyond every band
    call: phase2
    with: {lookups.map: found, map.nearest.address.street: ELM ST, map.nearest.distance_m: 302}
    observe: *no_answer
    expect: {type_code: 952, location: fix, says: [Give the fix itself], omits: [as both]}
  - name: C.1.f(3) 25 m from an address, however wide the fix
    call: phase2
    settings: &by_address {measure: nearest_address}
    with: {location.uncertainty_m: 900, lookups.map: found, map.nearest.distance_m: 25}
    observe: *no_answer
    expect: {status: decided, type_code: 952, fields: {contact: Y}}
  - name: C.1.f(2) Just over 25 m from one, however close the fix
    call: phase2
    settings: *by_address
    with: {lookups.map: found, map.nearest.distance_m: 25.1}
    observe: *no_answer
    expect: {status: decided, type_code: AU}
  - name: C.1.f(2) 301 m from one
    call: phase2
    settings: *by_address
    with: {lookups.map: found, map.nearest.distance_m: 301}
    observe: *no_answer
    expect: {type_code: AU}
  - name: C.1.f(1) Just over 301 m from one
    call: phase2
    settings: *by_address
    with: {lookups.map: found, map.nearest.distance_m: 301.1}
    observe: *no_answer
    expect: {status: decided, type_code: ADV}
  - name: C.1.f With the map out of order, the band is not known
    call: phase2
    settings: *by_address
    with: {lookups.map: failed}
    observe: *no_answer
    expect: {status: pending, says: [map is not loaded]}
  - name: A.1 A tower's 8 m are not the caller's
    call: phase1
    observe: *no_answer
    expect: {rule: tower-only, status: decided, type_code: ADV, fields: {contact: N}, location: tower, says: ["(Phase I)"]}
  - name: B.6 While the line is open, Phase I may yet become Phase II
    call: phase1
    with: {caller.callback: "9115550175"}
    observe: {line: open, distress: no}
    expect: {status: pending, type_code: ADV, find_out: rebid}
  - name: C.1.g Earlier calls go in the text
    call: phase2
    with: {history.0.location.describes: caller, history.0.location.address.street: ELM ST}
    observe: *no_answer
    expect: {says: ["earlier calls to the text: ELM ST"]}
  - name: A plain misdial, however close the fix
    call: phase2
    observe: {line: open, misdial: yes}
    expect: {rule: misdial, status: decided, type_code: ADV, fields: {contact: N, phone_type: C}, omits: [555-0175 back]}
  - name: Distress outweighs a misdial
    call: phase2
    observe: {line: open, misdial: yes, distress: yes}
    expect: {type_code: 952}

  # C.2: sounds of distress
  - name: C.2.a to C.2.c The steps, in order
    call: phase1
    observe: {line: open, distress: yes}
    expect: {says: [Search the number, get the caller to speak, TTY], omits: [Hang up]}
  - name: C.2.c(1) No service and Phase I, before the rebid
    call: phase1
    with: {caller.callback: "9115550175"}
    observe: {line: open, distress: yes}
    expect: {status: pending, type_code: AU, find_out: [rebid, history_near], says: [Look in CAD, treated as Phase II]}
  - name: C.2.c(1) It stays Phase I, and CAD has a call with an address near
    call: phase1
    with: {caller.callback: "9115550175"}
    observe: {line: open, distress: yes, rebid: no_fix, history_near: yes}
    expect: {rule: distress-history-near, status: decided, type_code: 952, fields: {contact: Y}}
  - name: C.2.c(1)(a) It stays Phase I, with no history
    call: phase1
    with: {caller.callback: "9115550175"}
    observe: {line: open, distress: yes, rebid: no_fix, history_near: no}
    expect: {rule: distress-not-placed, status: decided, type_code: AU, fields: {contact: N}, omits: [subscriber]}
  - name: C.2.c(2) No service and Phase II, however wide the fix
    call: phase2
    with: {caller.callback: "9115550175", location.uncertainty_m: 900}
    observe: {line: open, distress: yes}
    expect: {rule: distress-no-service-located, status: decided, type_code: 952, fields: {contact: Y}, location: fix}
  - name: C.2.c(3) Phase I, with an earlier call near
    call: phase1
    with: {history.0.location.describes: caller, history.0.location.address.street: ELM ST, history.0.near: true}
    observe: {line: open, distress: yes}
    expect: {rule: distress-history-near, status: decided, type_code: 952, location: history}
  - name: C.2.c(3) Phase I, with one that is not
    call: phase1
    with: {history.0.location.describes: caller, history.0.location.address.street: ELM ST, history.0.near: false}
    observe: {line: open, distress: yes}
    expect: {type_code: AU}
  - name: C.2.c(3) Phase I, with one whose wide fix is no address
    call: phase1
    with: {history.0.location.describes: caller, history.0.location.uncertainty_m: 101, history.0.near: true}
    observe: {line: open, distress: yes}
    expect: {type_code: AU}
  - name: C.2.c(3) Phase I, where the history could not be read
    call: phase1
    with: {lookups.history: failed}
    observe: {line: open, distress: yes, callback: no_answer, carrier_address: none}
    expect: {status: pending, type_code: AU, find_out: history_near}
  - name: C.2.c(3) Phase I, with a result from a device location service
    call: phase1
    observe: {line: open, distress: yes, device_fix: found}
    expect: {rule: distress-device-result, type_code: 952, fields: {contact: Y}}
  - name: C.2.c(3)(a) With neither, the carrier is asked
    call: phase1
    observe: {line: open, distress: yes}
    expect: {status: pending, type_code: AU, says: [Ask SAMPLE TELECOM on 800-555-0199 for the subscriber's address]}
  - name: C.2.c(3)(a) No one has said whether that address is near
    call: phase1
    observe: {line: open, distress: yes, callback: no_answer, carrier_address: 7 Elm St}
    expect: {status: pending, type_code: AU, find_out: carrier_near}
  - name: C.2.c(3)(a) It is
    call: phase1
    observe: {line: open, distress: yes, carrier_address: 7 Elm St, carrier_near: yes}
    expect: {rule: distress-subscriber-near, status: decided, type_code: 952, fields: {contact: Y}, location: carrier}
  - name: C.2.c(3)(b) It is not
    call: phase1
    observe: {line: open, distress: yes, callback: no_answer, carrier_address: 7 Elm St, carrier_near: no}
    expect: {status: decided, type_code: AU, fields: {contact: N}, location: tower}
  - name: C.2.c(3)(b) The carrier has none
    call: phase1
    observe: {line: open, distress: yes, callback: no_answer, carrier_address: none}
    expect: {status: decided, type_code: AU}
  - name: C.2.c(4) Phase II, however wide the fix
    call: phase2
    with: {location.uncertainty_m: 900}
    observe: {line: open, distress: yes}
    expect:
      rule: distress-located
      status: decided
      type_code: 952
      fields: {contact: Y}
      says: [type code that fits, Keep the line open, SAMPLE TELECOM, call 303-555-0175 back, closest to the fix, history, Rebid now and then]
  - name: C.2.c(4) The call taker chooses the code
    call: phase2
    observe: {line: open, distress: yes, type_code: "415"}
    expect: {type_code: 415}
  - name: C.2.c(4)(a) The caller's own address comes first
    call: phase2
    observe: {line: open, distress: yes, caller_address: 40 Oak St}
    expect: {location: caller, omits: [closest]}

  # C.3: a caller on the line
  - name: C.3 The steps, and no band
    call: phase2
    observe: {line: talking}
    expect:
      rule: caller-on-the-line
      status: pending
      type_code: none
      fields: {phone_type: C}
      says: [Search the number, Ask where the incident is, against the map, history]
      omits: [555-0175 back]
