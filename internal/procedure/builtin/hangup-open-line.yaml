# After policy 406 of Valley Communications Center, in our own words. Each clause number is that policy's.
# Where it is silent or can be read two ways, a comment gives our reading.
name: hangup-open-line
title: Hang-ups and open lines, after Valley Communications Center

settings:
  - name: max_uncertainty_m
    about: The widest Phase II fix that a hang-up is sent to.
    default: 10

terms:
  fixed: kind in ["wireline", "voip"] || kind == "unknown" && has_address
  mobile: kind == "wireless" || kind == "unknown" && !has_address && (has_fix || no_service)
  # A fix from the phone itself counts as Phase II, and so does a dispatchable address.
  phase2: mobile && (has_fix || has_address)
  phase1: mobile && !has_fix && !has_address
  close: uncertainty_m <= max_uncertainty_m || has_address && !has_fix

  open: line == "open"
  hung_up: line == "hung_up"
  heard: distress == "yes"
  texts: wants_text == "yes" && record.caller.can_call_back
  all_well: callback == "all_well" || text == "all_well"
  reached: all_well || callback == "emergency" || text == "emergency"
  # A call whose situation is unknown counts as a hang-up (3.1.1).
  unanswered_hang_up: '!open && !reached'
  monitored: open && (heard || !reached && !texts)
  calls_back: can_call_back && !reached && (hung_up || open && !heard && tty == "no" && (mobile || texts))

first_steps:
  - when: open && !texts
    find_out: tty
    do: Send the TTY query, in case the caller is deaf.
  - when: tty == "yes" && !hung_up && !reached
    do: Question the caller by TTY.
  - when: open && heard
    do: Keep the line open, and listen.
  - when: open && calls_back
    find_out: callback
    do: Hang up.
  - when: texts && !reached && (open || hung_up)
    find_out: text
    do: "Text {callback_number} first: the caller's profile asks for text."
  - when: calls_back && texts
    find_out: callback
    do: If the text fails or gets no answer, call {callback_number} back.
  - when: calls_back && !texts
    find_out: callback
    do: Call {callback_number} back.
  - when: calls_back && fixed && hung_up
    find_out: callback
    do: This comes before answering new calls. In a surge it may wait, and is then done as soon as that is over.
  - when: calls_back
    do: "Do not leave a voicemail: it could put the caller in danger."
  - when: calls_back && fixed
    find_out: callback
    do: >-
      If whoever answers is not at the phone that called, ask only what they can see from where they stand.
      Send no one to look but a security officer.

rules:
  - name: other-call
    clause: "3.1"
    when: kind in ["text", "telematics", "admin"] || line == "talking"
    choose: true
    location: [caller, address, fix, tower]
    need_not_ask: [line, distress, tty, text, callback]
    steps:
      - "This is no hang-up or open line: find out what is needed, and choose the type code."

  - name: emergency-confirmed
    clause: 3.2.1.6, 3.3.1.4, 3.3.2.5
    when: callback == "emergency" || text == "emergency"
    type_code: WELCHK
    choose: true
    location: &best_place
      - caller
      - address
      - {use: profile, when: profile_near == "yes" && !close || !has_fix && profile_near != "no"}
      - fix
      - {use: carrier, when: carrier_near != "no"}
      - profile
      - carrier
      - tower
    need_not_ask: [line]
    steps:
      - Get the location and the details, and start a response under the type code that fits.
      - when: '!has_address && !has_fix && caller_address == ""'
        find_out: carrier_address
        do: If they will not say where they are, ask {carrier} for the subscriber's address.

  - name: 911-only-distress
    clause: 3.3.5.1, 3.3.5.2
    when: no_service && heard
    type_code: WELCHK
    choose: true
    location: [caller, address, fix, tower]
    steps:
      - Enter an incident under the type code that fits, and describe what was heard.
      - "Do not call back: a phone without service cannot take calls."

  - name: tty-caller
    clause: 3.2.2.1, 3.3.3.1, 3.3.4.1
    when: tty == "yes" && !hung_up && !heard && !reached
    choose: true
    location: [caller, address, fix, tower]
    need_not_ask: [line, distress, text, callback]
    steps:
      - Find out what is needed, and choose the type code.

  # 3.3.5.2 names only fixes wider than 10 m, but 3.3.5.1 asks for no action at any width.
  - name: 911-only-quiet
    clause: 3.3.5.1, 3.3.5.2
    when: no_service
    steps:
      - "Do not call back: a phone without service cannot take calls."
      - With nothing suspicious, no incident is needed.

  - name: all-well
    clause: 3.2.1.5, 3.2.1.7, 3.3.1.3, 3.3.2.3
    when: all_well && !heard
    need_not_ask: [line, distress, text, callback]
    steps:
      - If it was a reliable person, such as an adult, who said that all is well, no incident is needed.
      - Tell them to call 9-1-1 again if they need help.

  # Hang-ups that reached no one. The call taker may choose another type code for what was heard.

  - name: wireline-busy
    clause: 3.2.1.4
    when: fixed && unanswered_hang_up && callback == "busy"
    type_code: HANGUP
    choose: true
    location: &premises [caller, address, profile, fix, carrier]
    steps:
      - Enter the incident, saying that the callback was busy and that an operator interrupt is being asked for.
      - Ask the operator to interrupt the line.

  - name: wireline-hang-up
    clause: 3.2.1.1 to 3.2.1.3
    when: fixed && unanswered_hang_up
    type_code: HANGUP
    choose: true
    location: *premises
    steps:
      - If no one is reached, enter the incident and say so.

  # The policy does not foresee a wireless caller who gives an address and then hangs up.
  - name: hang-up-with-address
    when: unanswered_hang_up && caller_address != ""
    type_code: HANGUP
    choose: true
    location: caller
    steps:
      - If no one is reached, enter the incident at the address that they gave.

  - name: phase2-hang-up-wants-text
    clause: 3.3.2.2
    when: phase2 && unanswered_hang_up && texts
    type_code: HANGUP
    choose: true
    location: *best_place
    steps:
      - If no one answers the text or the call, enter the incident, however wide the fix.

  - name: phase2-hang-up-close
    clause: 3.3.2.1
    when: phase2 && unanswered_hang_up && close
    type_code: HANGUP
    choose: true
    location: [caller, address, fix]
    steps:
      - If no one is reached, enter the incident at the phone's position.

  # The policy does not say where. An address that is known to be far from the phone would be the wrong one.
  - name: phase2-hang-up-profile
    clause: 3.3.2.1
    when: phase2 && unanswered_hang_up && profile_address != ""
    type_code: HANGUP
    choose: true
    location: [caller, {use: profile, when: profile_near != "no"}, fix]
    steps:
      - If no one is reached, enter the incident, since the caller's profile has an address.

  - name: phase1-hang-up-profile
    clause: 3.3.1.1, 3.3.1.2
    when: phase1 && unanswered_hang_up && profile_address != ""
    type_code: HANGUP
    choose: true
    location: [caller, profile]
    steps:
      - If no one is reached, enter the incident at the address in the caller's profile, and say that no one answered.

  # Sounds of distress, or doubts about someone who says that all is well. The policy leaves the type code
  # to the call taker, and WELCHK stands in until they choose. It is silent on distress before a wireless
  # hang-up that reaches no one, which we treat as it does the open line.

  - name: wireline-distress
    clause: 3.2.1.6, 3.2.2.2, 3.2.2.3
    when: fixed && heard
    type_code: WELCHK
    choose: true
    location: *premises
    steps:
      - Enter an incident under the type code that fits, and give the reason for it.

  - name: phase2-distress
    clause: 3.3.2.4, 3.3.4.4, 3.3.4.5
    when: phase2 && heard
    type_code: WELCHK
    choose: true
    location: *best_place
    need_not_ask: [line, text, callback]
    steps:
      - Enter an incident under the type code that fits, and give the reason for it.
      - when: profile_address == "" && caller_address == "" && (open || !close)
        find_out: carrier_address
        do: Ask {carrier} for the subscriber's address, and add it to the incident.

  - name: phase1-distress
    clause: 3.3.1.3, 3.3.3.4, 3.3.3.5
    when: heard && (caller_address != "" || profile_address != "" || carrier_address != "")
    type_code: WELCHK
    choose: true
    location: *best_place
    need_not_ask: [line, text, callback]
    steps:
      - Enter an incident under the type code that fits, and give the reason for it.

  - name: phase1-distress-no-address
    clause: 3.3.1.3, 3.3.3.5
    when: heard
    choose: true
    location: tower
    steps:
      - when: reached
        do: Ask them where they are.
      - find_out: carrier_address
        do: Ask {carrier} for the subscriber's address.
      - "There may be an emergency, and no place to send anyone: enter an incident as soon as an address is found."

  # Open lines with nothing suspicious.

  - name: wireline-open-wants-text
    clause: 3.2.2.2, 3.2.2.3
    when: fixed && texts
    type_code: HANGUP
    location: *premises
    need_not_ask: tty
    steps:
      - If no one is reached, enter the incident and say so.

  - name: wireline-open
    clause: 3.2.2.3
    when: fixed
    type_code: HANGUP
    location: *premises
    need_not_ask: callback
    steps:
      - Enter the incident.

  - name: unknown-phone
    when: '!mobile'
    choose: true
    location: [caller, tower]
    steps:
      - "Nothing says what kind of phone this is, or where: rebid, ask {carrier}, and choose the type code."

  - name: wireless-open-wants-text
    clause: 3.3.3.3, 3.3.4.3
    when: open && texts
    need_not_ask: tty
    steps:
      - If no one answers the text or the call, no incident is needed.

  - name: wireless-open
    clause: 3.3.3.2, 3.3.4.2
    when: open
    steps:
      - If no one is reached, no incident is needed.

  # Wireless hang-ups with no place to send anyone.

  - name: phase2-hang-up-wide
    clause: 3.3.2.1
    when: phase2
    steps:
      - "If no one is reached, no incident is needed: the fix is not within {max_uncertainty_m} m."

  - name: phase1-hang-up
    clause: 3.3.1.1
    steps:
      - "If no one is reached, no incident is needed: only the tower is known."

last_steps:
  - when: incident && heard && unanswered_hang_up
    do: Describe in the incident what was heard, and change its type code if that calls for another.
  - when: incident && (uses == "profile" && profile_near == "no" || uses == "carrier" && carrier_near == "no")
    do: "That address is not near where the phone is: say so in the incident, since the caller may not be there."
  - when: incident && uses == "fix" && profile_near == "yes"
    do: "Add the address in the caller's profile, which is near: {profile_address}."
  - when: incident && fixed && !has_address && !has_fix && caller_address == "" && profile_address == ""
    find_out: carrier_address
    do: "The call has no address: ask {carrier} for the subscriber's."
  - when: incident && fixed && hung_up && (heard || reached)
    do: Say in the incident that it began as a hang-up.
  - when: incident && mobile && hung_up && (heard || reached)
    do: Say in the incident that it began as a wireless hang-up.
  - when: incident && monitored && fixed
    do: Say in the incident that an open line is being monitored, and describe any sounds.
  - when: incident && monitored && mobile
    do: Say in the incident that a wireless open line is being monitored, and describe any sounds.
  - when: incident && monitored
    do: Pass the line to the dispatcher, to listen until units arrive.
  - when: incident && monitored
    do: If it sounds as though things are getting worse, tell the units, and add it to the incident.

examples:
  # 3.1: what is a hang-up, and what is an open line
  - name: With nothing observed, the line is the first thing to find out
    call: wireline
    expect: {status: pending, type_code: HANGUP, says: [whether the caller is talking], omits: [Call 303-555-0175 back]}
  - name: A caller who talks is not this procedure's, and that is not "no incident"
    call: phase2
    observe: {line: talking}
    expect: {rule: other-call, status: pending, type_code: none, find_out: type_code}
  - name: The call taker's own type code settles it
    call: phase2
    observe: {line: talking, type_code: FIRE}
    expect: {status: decided, type_code: FIRE, location: fix}
  - {name: A text is no hang-up, call: text, expect: {rule: other-call, status: pending}}
  - {name: Nor is a crash, call: telematics, expect: {rule: other-call, status: pending}}
  - name: A call that was never answered is a hang-up
    call: wireline
    with: {state: ended, abandoned: true}
    expect: {rule: wireline-hang-up, find_out: callback, says: [Call 303-555-0175 back]}
  - name: A silent caller is an open line
    call: phase2
    with: {silent: true}
    expect: {rule: wireless-open, says: [TTY query]}
  - name: An open line that the caller drops becomes a hang-up
    call: phase2
    with: {silent: true, state: ended, end_reason: caller_hung_up}
    expect: {rule: phase2-hang-up-close, type_code: HANGUP}
  - name: A phone of no known kind is never "no incident"
    call: unknown
    observe: {line: hung_up, distress: no, callback: no_answer}
    expect: {rule: unknown-phone, status: pending}

  # 3.2.1: wireline and VoIP hang-ups
  - name: 3.2.1.1 The callback comes first
    call: wireline
    observe: {line: hung_up, distress: no}
    expect:
      status: pending
      type_code: HANGUP
      find_out: callback
      says: [Call 303-555-0175 back, before answering new calls, Do not leave a voicemail]
      omits: [Text, TTY]
  - name: 3.2.1.1 With no number there is no callback to wait for
    call: wireline
    with: {caller.callback: ""}
    observe: {line: hung_up}
    expect: {status: decided, type_code: HANGUP, omits: [back]}
  - name: 3.2.1.2 A deaf caller who wants text is texted first
    call: wireline
    with: {profile.deaf: true, profile.wants_text: true}
    observe: {line: hung_up}
    expect: {status: pending, find_out: [text, callback], says: [Text 303-555-0175 first, If the text fails]}
  - name: 3.2.1.2 So is one who cannot speak
    call: wireline
    with: {profile.speech_disabled: true, profile.wants_text: true}
    observe: {line: hung_up}
    expect: {says: [Text 303-555-0175 first]}
  - name: 3.2.1.2 A deaf caller who has not asked for text is called
    call: wireline
    with: {profile.deaf: true}
    observe: {line: hung_up}
    expect: {says: [Call 303-555-0175 back], omits: [Text]}
  - name: 3.2.1.2 So is a hearing caller who likes text
    call: wireline
    with: {profile.wants_text: true}
    observe: {line: hung_up}
    expect: {says: [Call 303-555-0175 back], omits: [Text]}
  - name: 3.2.1.2 A text that fails is followed by a call
    call: wireline
    observe: {line: hung_up, wants_text: yes, text: failed}
    expect: {status: pending, find_out: callback, says: [call 303-555-0175 back], omits: [first]}
  - name: 3.2.1.3 No answer
    call: wireline
    observe: {line: hung_up, callback: no_answer}
    expect: {rule: wireline-hang-up, status: decided, type_code: HANGUP, location: address, says: [Do not leave a voicemail]}
  - name: 3.2.1.3 VoIP is as wireline
    call: voip
    observe: {line: hung_up, callback: no_answer}
    expect: {status: decided, type_code: HANGUP, location: address}
  - name: 3.2.1.4 Busy
    call: wireline
    observe: {line: hung_up, callback: busy}
    expect: {rule: wireline-busy, status: decided, type_code: HANGUP, says: [was busy, interrupt the line]}
  - name: 3.2.1.5 All is well
    call: wireline
    observe: {line: hung_up, callback: all_well}
    expect: {rule: all-well, status: decided, type_code: none, says: [reliable person]}
  - name: 3.2.1.5 All is well, by text
    call: wireline
    observe: {line: hung_up, wants_text: yes, text: all_well}
    expect: {status: decided, type_code: none, omits: [back]}
  - name: 3.2.1.6 An emergency
    call: wireline
    observe: {line: hung_up, callback: emergency}
    expect: {rule: emergency-confirmed, status: decided, type_code: WELCHK, location: address, says: [began as a hang-up]}
  - name: 3.2.1.6 They say that all is well, but someone is crying
    call: wireline
    observe: {line: hung_up, callback: all_well, distress: yes}
    expect: {rule: wireline-distress, status: decided, type_code: WELCHK, says: [give the reason, began as a hang-up]}
  - name: 3.2.1.6 The call taker chooses the code
    call: wireline
    observe: {line: hung_up, callback: all_well, distress: yes, type_code: DOMV}
    expect: {type_code: DOMV}
  - name: 3.2.1.7 No one is sent to look
    call: wireline
    observe: {line: hung_up}
    expect: {says: [from where they stand, but a security officer]}
  - name: 3.2.1.7 They are told to call again
    call: wireline
    observe: {line: hung_up, callback: all_well}
    expect: {says: [call 9-1-1 again]}

  # 3.2.2: wireline and VoIP open lines
  - name: 3.2.2.1 The TTY query comes first
    call: wireline
    observe: {line: open, distress: no}
    expect: {status: pending, type_code: HANGUP, find_out: tty, says: [TTY query]}
  - name: 3.2.2.1 A TTY answers
    call: wireline
    with: {tty: true}
    observe: {line: open}
    expect: {rule: tty-caller, status: pending, says: [by TTY], omits: [TTY query]}
  - name: 3.2.2.2 With a profile that wants text there is no TTY query
    call: voip
    observe: {line: open, distress: no, wants_text: yes}
    expect: {rule: wireline-open-wants-text, find_out: [text, callback], says: [Hang up, Text 303, If the text fails], omits: [TTY]}
  - name: 3.2.2.2 With sounds of trouble the line stays open for the text
    call: wireline
    observe: {line: open, distress: yes, wants_text: yes}
    expect: {type_code: WELCHK, says: [Keep the line open, Text 303], omits: [Hang up, TTY]}
  - name: 3.2.2.3 No TTY, and no sound
    call: wireline
    with: {tty_query.result: no_answer}
    observe: {line: open, distress: no}
    expect:
      rule: wireline-open
      status: decided
      type_code: HANGUP
      location: address
      says: [being monitored, Pass the line to the dispatcher]
      omits: [Hang up, TTY query]
  - name: 3.2.2.3 The address comes from the profile
    call: wireline
    with: {location.address.street: "", profile.address.street: ELM ST}
    observe: {line: open, distress: no, tty: no}
    expect: {status: decided, type_code: HANGUP, location: profile}
  - name: 3.2.2.3 With no address at all, one is to be found
    call: wireline
    with: {location.address.street: ""}
    observe: {line: open, distress: no, tty: no}
    expect: {status: pending, location: none, find_out: carrier_address, says: [SAMPLE TELECOM on 800-555-0199]}
  - name: 3.2.2.3 and 3.2.2.4 Sounds of an emergency
    call: wireline
    observe: {line: open, distress: yes}
    expect: {status: decided, type_code: WELCHK, says: [type code that fits, describe any sounds, getting worse]}

  # 3.3.1: Phase I hang-ups
  - name: 3.3 With no number, no contact is possible
    call: phase1
    with: {caller.callback: ""}
    observe: {line: hung_up, distress: no}
    expect: {status: decided, type_code: none, omits: [back]}
  - name: 3.3.1.1 Before the callback, nothing is decided
    call: phase1
    observe: {line: hung_up, distress: no}
    expect: {status: pending, type_code: none, find_out: callback, says: [Call 303-555-0175 back, Do not leave a voicemail]}
  - name: 3.3.1.1 No answer, and the tower's 8 m say nothing of the caller
    call: phase1
    observe: {line: hung_up, distress: no, callback: no_answer}
    expect: {rule: phase1-hang-up, status: decided, type_code: none}
  - name: 3.3.1.1 Busy
    call: phase1
    observe: {line: hung_up, distress: no, callback: busy}
    expect: {status: decided, type_code: none, omits: [interrupt]}
  - name: 3.3.1.1 What was heard has yet to be said
    call: phase1
    observe: {line: hung_up, callback: no_answer}
    expect: {status: pending, type_code: none, find_out: distress}
  - name: 3.3.1.1 The profile has an address
    call: phase1
    with: {profile.address.street: ELM ST}
    observe: {line: hung_up, callback: no_answer}
    expect: {rule: phase1-hang-up-profile, status: decided, type_code: HANGUP, location: profile}
  - name: 3.3.1.1 A profile that could not be fetched might have one
    call: phase1
    with: {lookups.profile: failed}
    observe: {line: hung_up, distress: no, callback: no_answer}
    expect: {status: pending, type_code: none, find_out: profile_address}
  - name: 3.3.1.2 No answer to the text or the call
    call: phase1
    with: {profile.deaf: true, profile.wants_text: true, profile.address.street: ELM ST}
    observe: {line: hung_up, text: no_answer, callback: no_answer}
    expect: {status: decided, type_code: HANGUP, location: profile, says: [no one answered]}
  - name: 3.3.1.3 All is well
    call: phase1
    with: {profile.address.street: ELM ST}
    observe: {line: hung_up, callback: all_well}
    expect: {status: decided, type_code: none}
  - name: 3.3.1.3 The call taker has doubts, and no address
    call: phase1
    observe: {line: hung_up, callback: all_well, distress: yes}
    expect: {rule: phase1-distress-no-address, status: pending, says: [Ask them where they are, SAMPLE TELECOM on 800-555-0199]}
  - name: 3.3.1.3 They give one
    call: phase1
    observe: {line: hung_up, callback: all_well, distress: yes, caller_address: 40 Oak St}
    expect: {status: decided, type_code: WELCHK, location: caller}
  - name: 3.3.1.4 An emergency, with its address
    call: phase1
    observe: {line: hung_up, callback: emergency, caller_address: 40 Oak St}
    expect: {status: decided, type_code: WELCHK, location: caller}
  - name: 3.3.1.4 An emergency, with none yet
    call: phase1
    observe: {line: hung_up, callback: emergency}
    expect: {status: pending, type_code: WELCHK, location: tower, says: [Get the location]}

  # 3.3.2: Phase II hang-ups
  - name: 3.3.2.1 An uncertainty of 10
    call: phase2
    with: {location.uncertainty_m: 10}
    observe: {line: hung_up, callback: no_answer}
    expect: {rule: phase2-hang-up-close, status: decided, type_code: HANGUP, location: fix}
  - name: 3.3.2.1 Just over 10
    call: phase2
    with: {location.uncertainty_m: 10.1}
    observe: {line: hung_up, distress: no, callback: no_answer}
    expect: {rule: phase2-hang-up-wide, status: decided, type_code: none}
  - name: 3.3.2.1 Busy, at 10
    call: phase2
    with: {location.uncertainty_m: 10}
    observe: {line: hung_up, callback: busy}
    expect: {status: decided, type_code: HANGUP, omits: [interrupt]}
  - name: 3.3.2.1 Busy, at 11
    call: phase2
    with: {location.uncertainty_m: 11}
    observe: {line: hung_up, distress: no, callback: busy}
    expect: {status: decided, type_code: none}
  - name: 3.3.2.1 A site that allows 50
    call: phase2
    with: {location.uncertainty_m: 50}
    settings: {max_uncertainty_m: 50}
    observe: {line: hung_up, callback: no_answer}
    expect: {type_code: HANGUP}
  - name: 3.3.2.1 A fix with no uncertainty is neither close nor wide
    call: phase2
    with: {location.uncertainty_m: 0}
    observe: {line: hung_up, distress: no, callback: no_answer}
    expect: {status: pending, type_code: none, find_out: rebid}
  - name: 3.3.2.1 The phone's own fix may yet be closer
    call: phase2
    with: {location.uncertainty_m: 40, lookups.device: pending}
    observe: {line: hung_up, distress: no, callback: no_answer}
    expect: {status: pending, type_code: none, find_out: device_fix}
  - name: 3.3.2.1 Over 10, with an address in the profile
    call: phase2
    with: {location.uncertainty_m: 11, profile.address.street: ELM ST, profile.near: true}
    observe: {line: hung_up, callback: no_answer}
    expect: {rule: phase2-hang-up-profile, status: decided, type_code: HANGUP, location: profile}
  - name: 3.3.2.1 Over 10, with an address that is far from the phone
    call: phase2
    with: {location.uncertainty_m: 11, profile.address.street: ELM ST, profile.near: false}
    observe: {line: hung_up, callback: no_answer}
    expect: {type_code: HANGUP, location: fix}
  - name: 3.3.2.1 Over 10, with a profile that has no address
    call: phase2
    with: {location.uncertainty_m: 11, profile.name: Ada Example}
    observe: {line: hung_up, distress: no, callback: no_answer}
    expect: {status: decided, type_code: none}
  - name: 3.3.2.1 Over 10, after sounds of distress
    call: phase2
    with: {location.uncertainty_m: 11}
    observe: {line: hung_up, distress: yes, callback: no_answer}
    expect: {status: decided, type_code: WELCHK, location: fix}
  - name: 3.3.2.2 A deaf caller does not answer, and the fix is wide
    call: phase2
    with: {location.uncertainty_m: 400}
    observe: {line: hung_up, wants_text: yes, text: no_answer, callback: no_answer}
    expect: {rule: phase2-hang-up-wants-text, status: decided, type_code: HANGUP, location: fix}
  - name: 3.3.2.2 Their address is near
    call: phase2
    with: {location.uncertainty_m: 40}
    observe: {line: hung_up, wants_text: yes, profile_address: 7 Elm St, profile_near: yes, callback: no_answer}
    expect: {status: decided, location: profile}
  - name: 3.3.2.2 Their address is not
    call: phase2
    with: {location.uncertainty_m: 40}
    observe: {line: hung_up, wants_text: yes, profile_address: 7 Elm St, profile_near: no, callback: no_answer}
    expect: {status: decided, location: fix}
  - name: 3.3.2.2 No one has looked
    call: phase2
    with: {location.uncertainty_m: 40}
    observe: {line: hung_up, wants_text: yes, profile_address: 7 Elm St, callback: no_answer}
    expect: {status: pending, type_code: HANGUP, location: fix, find_out: profile_near}
  - name: 3.3.2.3 All is well, however close the fix
    call: phase2
    observe: {line: hung_up, callback: all_well}
    expect: {status: decided, type_code: none}
  - name: 3.3.2.4 Doubts, and the caller's own address
    call: phase2
    observe: {line: hung_up, callback: all_well, distress: yes, caller_address: 40 Oak St}
    expect: {rule: phase2-distress, type_code: WELCHK, location: caller, says: [began as a wireless hang-up]}
  - name: 3.3.2.4 Doubts, at 10
    call: phase2
    with: {location.uncertainty_m: 10}
    observe: {line: hung_up, callback: all_well, distress: yes}
    expect: {status: decided, location: fix, omits: [subscriber]}
  - name: 3.3.2.4 Doubts, over 10
    call: phase2
    with: {location.uncertainty_m: 11}
    observe: {line: hung_up, callback: all_well, distress: yes}
    expect: {location: fix, says: [SAMPLE TELECOM on 800-555-0199]}
  - name: 3.3.2.4 Doubts, over 10, with a profile's address near
    call: phase2
    with: {location.uncertainty_m: 11, profile.address.street: ELM ST, profile.near: true}
    observe: {line: hung_up, callback: all_well, distress: yes}
    expect: {location: profile, omits: [subscriber]}
  - name: 3.3.2.4 and 3.3.2.5 An emergency outside the centre's area
    call: phase2
    with: {map.outside: true, map.jurisdiction: North County}
    observe: {line: hung_up, callback: emergency}
    expect: {type_code: WELCHK, says: [transfer the call, North County]}
  - name: 3.3.2.5 An emergency inside it
    call: phase2
    with: {map.jurisdiction: Sample County}
    observe: {line: hung_up, callback: emergency}
    expect: {status: decided, location: fix, omits: [transfer]}

  # 3.3.3: Phase I open lines
  - name: 3.3.3.1 and 3.3.3.2 The TTY query, then the callback
    call: phase1
    observe: {line: open, distress: no}
    expect: {status: pending, type_code: none, says: [TTY query, Hang up, Call 303-555-0175 back]}
  - name: 3.3.3.1 A TTY answers
    call: phase1
    observe: {line: open, tty: yes}
    expect: {rule: tty-caller}
  - name: 3.3.3.2 No contact, even with an address in the profile
    call: phase1
    with: {profile.address.street: ELM ST}
    observe: {line: open, distress: no, callback: no_answer}
    expect: {rule: wireless-open, status: decided, type_code: none}
  - name: 3.3.3.3 A deaf caller is texted, with no TTY query
    call: phase1
    observe: {line: open, distress: no, wants_text: yes}
    expect: {rule: wireless-open-wants-text, status: pending, says: [Hang up, Text 303, If the text fails], omits: [TTY]}
  - name: 3.3.3.3 No answer to either
    call: phase1
    observe: {line: open, distress: no, wants_text: yes, profile_address: 7 Elm St, text: no_answer, callback: no_answer}
    expect: {status: decided, type_code: none}
  - name: 3.3.3.4 A deaf caller, and sounds of trouble
    call: phase1
    observe: {line: open, distress: yes, wants_text: yes, profile_address: 7 Elm St}
    expect:
      rule: phase1-distress
      type_code: WELCHK
      location: profile
      says: [Keep the line open, Text 303, being monitored, Pass the line to the dispatcher]
      omits: [Hang up]
  - name: 3.3.3.5 Sounds of trouble, and no profile
    call: phase1
    observe: {line: open, distress: yes}
    expect: {status: pending, type_code: none, location: tower, says: [SAMPLE TELECOM on 800-555-0199]}
  - name: 3.3.3.5 The carrier gives an address
    call: phase1
    observe: {line: open, distress: yes, rebid: no_fix, carrier_address: 7 Elm St}
    expect: {status: decided, type_code: WELCHK, location: carrier, says: [a wireless open line, describe any sounds]}
  - name: 3.3.3.5 The carrier has none, which is still not "no incident"
    call: phase1
    observe: {line: open, distress: yes, rebid: no_fix, callback: no_answer, carrier_address: none}
    expect: {status: pending, type_code: none}

  # 3.3.4: Phase II open lines
  - name: 3.3.4.1 and 3.3.4.2 The TTY query, then the callback
    call: phase2
    observe: {line: open, distress: no}
    expect: {status: pending, find_out: [tty, callback], says: [TTY query, Hang up, Call 303-555-0175 back]}
  - name: 3.3.4.2 No answer, however close the fix
    call: phase2
    observe: {line: open, distress: no, callback: no_answer}
    expect: {status: decided, type_code: none}
  - name: 3.3.4.3 A deaf caller does not answer
    call: phase2
    observe: {line: open, distress: no, wants_text: yes, text: no_answer, callback: no_answer}
    expect: {rule: wireless-open-wants-text, status: decided, type_code: none}
  - name: 3.3.4.4 A deaf caller, sounds of trouble, and an address near
    call: phase2
    with: {location.uncertainty_m: 40}
    observe: {line: open, distress: yes, wants_text: yes, profile_address: 7 Elm St, profile_near: yes}
    expect: {status: decided, type_code: WELCHK, location: profile, says: [Keep the line open, Text 303, Pass the line]}
  - name: 3.3.4.4 The same, with an address that is not
    call: phase2
    with: {location.uncertainty_m: 40}
    observe: {line: open, distress: yes, wants_text: yes, profile_address: 7 Elm St, profile_near: no}
    expect: {status: decided, location: fix}
  - name: 3.3.4.5 Sounds of trouble, however wide the fix
    call: phase2
    with: {location.uncertainty_m: 900}
    observe: {line: open, distress: yes}
    expect: {status: decided, type_code: WELCHK, location: fix, says: [SAMPLE TELECOM on 800-555-0199, add it to the incident]}

  # 3.3.5: phones without service
  - name: 3.3.5.1 Nothing suspicious, at 10
    call: phase2
    with: {caller.callback: "9115550175", location.uncertainty_m: 10}
    observe: {line: hung_up, distress: no}
    expect: {rule: 911-only-quiet, status: decided, type_code: none, says: [Do not call back]}
  - name: 3.3.5.2 Nothing suspicious, over 10
    call: phase2
    with: {caller.callback: "3039110175", location.uncertainty_m: 11}
    observe: {line: hung_up, distress: no}
    expect: {rule: 911-only-quiet, status: decided, type_code: none}
  - name: 3.3.5.1 Whether there is a problem has yet to be said
    call: phase2
    with: {caller.callback: "9115550175"}
    observe: {line: hung_up}
    expect: {status: pending, find_out: distress}
  - name: 3.3.5.1 They need help, and gave an address
    call: phase2
    with: {caller.callback: "9115550175"}
    observe: {line: hung_up, distress: yes, caller_address: 40 Oak St}
    expect: {type_code: WELCHK, location: caller}
  - name: 3.3.5.2 They need help, over 10
    call: phase2
    with: {caller.callback: "9115550175", location.uncertainty_m: 11}
    observe: {line: open, distress: yes}
    expect: {rule: 911-only-distress, status: decided, type_code: WELCHK, location: fix}

  - name: A caller whom it is unsafe to ring is not rung
    call: phase2
    observe: {line: hung_up, unsafe_to_call_back: yes}
    expect: {status: pending, type_code: HANGUP, says: [confirmed to be safe], omits: [Call 303-555-0175 back, says nothing]}
  - name: Deciding not to ring them settles it
    call: phase2
    observe: {line: hung_up, unsafe_to_call_back: yes, callback: not_made}
    expect: {status: decided, type_code: HANGUP}

  # Where the policy is silent
  - name: Distress before a hang-up is described, and may change the code
    call: wireline
    observe: {line: hung_up, distress: yes, callback: no_answer, type_code: DOMV}
    expect: {type_code: DOMV, says: [what was heard]}
  - name: A wireless caller gives an address, and hangs up
    call: phase1
    observe: {line: hung_up, callback: no_answer, caller_address: 40 Oak St}
    expect: {rule: hang-up-with-address, status: decided, type_code: HANGUP, location: caller}
  - name: A close fix is better than an address near it
    call: phase2
    observe: {line: open, distress: yes, profile_address: 7 Elm St, profile_near: yes}
    expect: {location: fix, says: ["which is near: 7 Elm St"]}
  - name: An address that is far from the tower is said to be so
    call: phase1
    observe: {line: hung_up, callback: no_answer, profile_address: 7 Elm St, profile_near: no}
    expect: {type_code: HANGUP, location: profile, says: [not near where the phone is]}
  - name: The carrier's address is used before one that is far
    call: phase1
    observe: {line: open, distress: yes, profile_address: 7 Elm St, profile_near: no, carrier_address: 40 Oak St}
    expect: {location: carrier}
  - name: A fix on another screen has yet to say where the caller is
    call: phase1
    observe: {line: hung_up, distress: no, callback: no_answer, device_fix: found}
    expect: {status: pending, says: [note any address]}
  - name: With distress and no address, the call taker's code settles it
    call: phase1
    observe: {line: hung_up, distress: yes, callback: no_answer, carrier_address: none, type_code: DOMV}
    expect: {status: decided, type_code: DOMV, location: tower}
  - name: So does their word that no incident is needed
    call: phase2
    observe: {line: open, distress: yes, type_code: none}
    expect: {status: decided, type_code: none, omits: [Enter an incident]}
  - name: A TTY caller in distress is questioned
    call: wireline
    observe: {line: open, distress: yes, tty: yes}
    expect: {type_code: WELCHK, says: [by TTY]}
