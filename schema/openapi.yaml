openapi: 3.1.0
info:
  title: Spillway
  version: "1"
  summary: One record of each 9-1-1 call, and control of live calls.
  description: |
    To follow calls, read `GET /v1/calls?state=open`, then open `GET /v1/events` after its `last_event_id`,
    and keep the highest `revision` of each `id`.

    A POST is answered with 202 once it is under way, and its outcome comes as a revision. A body is JSON of
    up to 16 kB, in which an unknown field is refused.

    Later releases may add routes, fields of any answer, and values to any string that has `examples`, which
    list all of this release's. Pass over what you do not know. The wording of errors and alarms is no contract.

    The API needs no credentials unless the site sets `http.sign_in`, as it must beyond loopback. Then a GET needs
    the role `viewer` and a POST `call_taker`, unless the route says otherwise. A person's `by` is their own name,
    whatever the body says. A program's is the one that it gives, or else its token's name.

    The console is at `/`, and its files under `/console/`. Any other path or method that is not listed here gets
    404 or 405 in plain text.
servers:
  - url: http://127.0.0.1:8911
    description: The default of `http.listen`.
security: [{session: []}, {token: []}, {}]
tags:
  - {name: records, description: Read and follow calls.}
  - {name: control, description: Act on a call.}
  - {name: texts, description: Take text sessions.}
  - {name: advice, description: "The site's procedure."}
  - {name: outputs, description: Calls that a CAD has refused.}
  - {name: access, description: "Signing in, and who did what."}
  - {name: daemon, description: Its health and its documents.}

paths:
  /v1/calls:
    get:
      operationId: listCalls
      tags: [records]
      summary: List calls, newest first
      description: The latest revision of each call, open or ended, that passes every filter. An unknown or repeated parameter is refused. A search by `words` or `callback_due` reads 20,000 calls at a time, so a page may be short and still have a `next`.
      parameters:
        - $ref: "#/components/parameters/State"
        - $ref: "#/components/parameters/Kind"
        - $ref: "#/components/parameters/Position"
        - $ref: "#/components/parameters/CallbackNumber"
        - $ref: "#/components/parameters/Since"
        - $ref: "#/components/parameters/Until"
        - $ref: "#/components/parameters/Words"
        - $ref: "#/components/parameters/CallbackDue"
        - {name: before, in: query, description: "Started before the call with this id, even if retention has since removed that call.", schema: {type: string}}
        - $ref: "#/components/parameters/Limit"
      responses:
        "200":
          description: A page of calls.
          content: {application/json: {schema: {$ref: "#/components/schemas/Calls"}}}
        "400": {$ref: "#/components/responses/Malformed"}
        "401": {$ref: "#/components/responses/Unauthorised"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "429": {$ref: "#/components/responses/TooSoon"}
        "500": {$ref: "#/components/responses/Failed"}

  /v1/export:
    get:
      operationId: exportCalls
      tags: [records]
      summary: Save every call that passes the filters, newest first
      description: If the journal fails part way, the connection is broken off, so that the file does not look whole. With sign-in, it is for a supervisor.
      parameters:
        - $ref: "#/components/parameters/State"
        - $ref: "#/components/parameters/Kind"
        - $ref: "#/components/parameters/Position"
        - $ref: "#/components/parameters/CallbackNumber"
        - $ref: "#/components/parameters/Since"
        - $ref: "#/components/parameters/Until"
        - $ref: "#/components/parameters/Words"
        - $ref: "#/components/parameters/CallbackDue"
        - {name: format, in: query, description: Of the file., schema: {type: string, enum: [jsonl, csv, geojson], default: jsonl}}
      responses:
        "200":
          description: The file.
          content:
            application/jsonl: {schema: {type: string}}
            text/csv: {schema: {type: string}}
            application/geo+json: {schema: {type: object}}
        "400": {$ref: "#/components/responses/Malformed"}
        "401": {$ref: "#/components/responses/Unauthorised"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "429": {$ref: "#/components/responses/TooSoon"}
        "500": {$ref: "#/components/responses/Failed"}

  /v1/calls/{id}:
    get:
      operationId: getCall
      tags: [records]
      summary: Get a call
      parameters: [$ref: "#/components/parameters/Call"]
      responses:
        "200":
          description: Its latest revision.
          content: {application/json: {schema: {$ref: "#/components/schemas/Record"}}}
        "401": {$ref: "#/components/responses/Unauthorised"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "404": {$ref: "#/components/responses/NotFound"}
        "429": {$ref: "#/components/responses/TooSoon"}
        "500": {$ref: "#/components/responses/Failed"}

  /v1/calls/{id}/revisions:
    get:
      operationId: listRevisions
      tags: [records]
      summary: List a call's revisions, oldest first
      parameters:
        - $ref: "#/components/parameters/Call"
        - {name: after, in: query, description: Only revisions with a higher number., schema: {type: integer, minimum: 0, default: 0}}
        - $ref: "#/components/parameters/Limit"
      responses:
        "200":
          description: A page of revisions.
          content: {application/json: {schema: {$ref: "#/components/schemas/Revisions"}}}
        "400": {$ref: "#/components/responses/Malformed"}
        "401": {$ref: "#/components/responses/Unauthorised"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "404": {$ref: "#/components/responses/NotFound"}
        "429": {$ref: "#/components/responses/TooSoon"}
        "500": {$ref: "#/components/responses/Failed"}

  /v1/events:
    get:
      operationId: streamRevisions
      tags: [records]
      summary: Follow every revision, as server-sent events
      description: |
        Each event has an `id`, no name, and one line of `data` that is a record. Events come in the journal's
        order. With no id to resume from, the stream starts with the next revision. With one that is past the
        journal's last, it starts with the journal's first.

        A stream ends when its user signs out or is changed. A quiet one gets a comment every 15 s. One that is not read for 30 s is closed, and loses nothing if it resumes.
      parameters:
        - {name: Last-Event-ID, in: header, description: The id of the last event that the client has., schema: {type: string, pattern: "^[0-9]+$"}}
        - {name: after, in: query, description: "The same, for a first request from a browser. The header wins.", schema: {type: string, pattern: "^[0-9]+$"}}
      responses:
        "200":
          description: A stream with no end. Each event's data is a `Record`.
          content:
            text/event-stream:
              schema: {type: string}
              example: |+
                id: 41
                data: {"schema":1,"id":"5f0c7a52-6d1e-4b8a-9c33-0e7d2b1a4f60","revision":1,"state":"ringing","abandoned":false,"test":false,"kind":"wireless","caller":{"callback":"3035550175","can_call_back":true}}

        "400": {$ref: "#/components/responses/Malformed"}
        "401": {$ref: "#/components/responses/Unauthorised"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "429": {$ref: "#/components/responses/TooSoon"}
        "503":
          description: 256 streams are open already.
          content: {application/json: {schema: {$ref: "#/components/schemas/Error"}}}

  /v1/calls/{id}/rebid:
    post:
      operationId: rebid
      tags: [control]
      summary: Ask again where the caller is
      description: Asks the ALI database, and the call's location reference.
      parameters: [$ref: "#/components/parameters/Call"]
      responses:
        "202": {$ref: "#/components/responses/Accepted"}
        "401": {$ref: "#/components/responses/Unauthorised"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "404": {$ref: "#/components/responses/NotFound"}
        "409": {$ref: "#/components/responses/Conflict"}
        "429": {$ref: "#/components/responses/TooSoon"}
        "500": {$ref: "#/components/responses/Failed"}

  /v1/calls/{id}/crash-data:
    post:
      operationId: requestCrashData
      tags: [control]
      summary: Ask a vehicle for its crash data again
      description: The site must accept crash data, and the caller's Recv-Info must allow the request.
      parameters: [$ref: "#/components/parameters/Call"]
      responses:
        "202": {$ref: "#/components/responses/Accepted"}
        "401": {$ref: "#/components/responses/Unauthorised"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "404": {$ref: "#/components/responses/NotFound"}
        "409": {$ref: "#/components/responses/Conflict"}
        "429": {$ref: "#/components/responses/TooSoon"}
        "500": {$ref: "#/components/responses/Failed"}

  /v1/calls/{id}/messages:
    post:
      operationId: sendMessage
      tags: [control]
      summary: Type to the caller
      description: The text goes out as messages, real-time text or TTY tones, whichever the caller uses. Its turn in the `transcript` has a `delivery`.
      parameters: [$ref: "#/components/parameters/Call"]
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              additionalProperties: false
              properties:
                text: {type: string, minLength: 1, maxLength: 500, description: The words. More than 500 characters get 413.}
                preset: {type: string, description: "The name of one of the site's messages, in place of `text`."}
                by: {type: string, description: The name with which the call taker signed on.}
                private: {type: boolean, description: For the other agency on a text session alone. Without one it gets 409.}
            example: {text: WHERE ARE YOU Q GA}
      responses:
        "202": {$ref: "#/components/responses/Accepted"}
        "400": {$ref: "#/components/responses/Malformed"}
        "401": {$ref: "#/components/responses/Unauthorised"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "404": {$ref: "#/components/responses/NotFound"}
        "409": {$ref: "#/components/responses/Conflict"}
        "413": {$ref: "#/components/responses/TooLarge"}
        "429": {$ref: "#/components/responses/TooSoon"}
        "500": {$ref: "#/components/responses/Failed"}

  /v1/calls/{id}/tty-query:
    post:
      operationId: queryTTY
      tags: [control]
      summary: Send the TTY greeting
      description: The record's `tty_query` says what answered.
      parameters: [$ref: "#/components/parameters/Call"]
      responses:
        "202": {$ref: "#/components/responses/Accepted"}
        "401": {$ref: "#/components/responses/Unauthorised"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "404": {$ref: "#/components/responses/NotFound"}
        "409": {$ref: "#/components/responses/Conflict"}
        "429": {$ref: "#/components/responses/TooSoon"}
        "500": {$ref: "#/components/responses/Failed"}

  /v1/calls/{id}/case-number:
    post:
      operationId: setCaseNumber
      tags: [control]
      summary: Note a telematics provider's spoken reference
      description: It makes the call `telematics`, however old it is.
      parameters: [$ref: "#/components/parameters/Call"]
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              additionalProperties: false
              required: [case_number]
              properties:
                case_number: {type: string, minLength: 1, maxLength: 64, description: One line.}
            example: {case_number: "48213"}
      responses:
        "202": {$ref: "#/components/responses/Accepted"}
        "400": {$ref: "#/components/responses/Malformed"}
        "401": {$ref: "#/components/responses/Unauthorised"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "404": {$ref: "#/components/responses/NotFound"}
        "413": {$ref: "#/components/responses/TooLarge"}
        "429": {$ref: "#/components/responses/TooSoon"}
        "500": {$ref: "#/components/responses/Failed"}

  /v1/calls/{id}/parties:
    post:
      operationId: addParty
      tags: [control]
      summary: Add a party to the call
      description: It appears in the record's `parties`, and may ring for 2 minutes.
      parameters: [$ref: "#/components/parameters/Call"]
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              additionalProperties: false
              required: [to]
              properties:
                to: {type: string, minLength: 1, description: "A position's name, a telephone number to call through the gateway, or a SIP URI. `vehicle` is the record's `vehicle_number`."}
                listen_only: {type: boolean, default: false, description: The others do not hear this party.}
            example: {to: "02", listen_only: true}
      responses:
        "202": {$ref: "#/components/responses/Accepted"}
        "400": {$ref: "#/components/responses/Malformed"}
        "401": {$ref: "#/components/responses/Unauthorised"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "404": {$ref: "#/components/responses/NotFound"}
        "409": {$ref: "#/components/responses/Conflict"}
        "413": {$ref: "#/components/responses/TooLarge"}
        "429": {$ref: "#/components/responses/TooSoon"}
        "500": {$ref: "#/components/responses/Failed"}

  /v1/calls/{id}/transfer:
    post:
      operationId: transfer
      tags: [control]
      summary: Pass the call to another desk or agency
      description: |
        `conference` adds a party and, when it answers, lists it in `transfers`. The desk stays until it hangs up.
        `refer` asks the caller's network to take the call there. It ends as `transferred` once the network
        confirms that, and otherwise goes on, with a warning. For a text session, `to` is one of the site's agencies.
      parameters: [$ref: "#/components/parameters/Call"]
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              additionalProperties: false
              required: [to]
              properties:
                to: {type: string, minLength: 1, description: "A position's name, a telephone number to call through the gateway, or a SIP URI."}
                method: {type: string, enum: [conference, refer], default: conference, description: How.}
                by: {type: string, description: The name with which the call taker signed on.}
            example: {to: 303-555-0111, method: conference}
      responses:
        "202": {$ref: "#/components/responses/Accepted"}
        "400": {$ref: "#/components/responses/Malformed"}
        "401": {$ref: "#/components/responses/Unauthorised"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "404": {$ref: "#/components/responses/NotFound"}
        "409": {$ref: "#/components/responses/Conflict"}
        "413": {$ref: "#/components/responses/TooLarge"}
        "429": {$ref: "#/components/responses/TooSoon"}
        "500": {$ref: "#/components/responses/Failed"}

  /v1/calls/{id}/hold:
    post:
      operationId: hold
      tags: [control]
      summary: Put the caller on hold
      description: The caller and the centre stop hearing each other. The caller's audio is still decoded and recorded.
      parameters: [$ref: "#/components/parameters/Call"]
      responses:
        "202": {$ref: "#/components/responses/Accepted"}
        "401": {$ref: "#/components/responses/Unauthorised"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "404": {$ref: "#/components/responses/NotFound"}
        "409": {$ref: "#/components/responses/Conflict"}
        "429": {$ref: "#/components/responses/TooSoon"}
        "500": {$ref: "#/components/responses/Failed"}

  /v1/calls/{id}/resume:
    post:
      operationId: resume
      tags: [control]
      summary: Take the caller off hold
      description: The record loses `held`.
      parameters: [$ref: "#/components/parameters/Call"]
      responses:
        "202": {$ref: "#/components/responses/Accepted"}
        "401": {$ref: "#/components/responses/Unauthorised"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "404": {$ref: "#/components/responses/NotFound"}
        "409": {$ref: "#/components/responses/Conflict"}
        "429": {$ref: "#/components/responses/TooSoon"}
        "500": {$ref: "#/components/responses/Failed"}

  /v1/calls/{id}/release:
    post:
      operationId: release
      tags: [control]
      summary: Hang up on everyone, or on one party
      description: A call that has not been answered cannot be released. Only its owner can end a text session.
      parameters: [$ref: "#/components/parameters/Call"]
      requestBody:
        content:
          application/json:
            schema:
              type: object
              additionalProperties: false
              properties:
                party: {type: integer, minimum: 0, description: "An index into the record's `parties`. Without it, the call ends."}
                by: {type: string, description: The name with which the call taker signed on.}
                mark: {type: string, enum: [accidental, test], description: What a text session turned out to be.}
            example: {party: 2}
      responses:
        "202": {$ref: "#/components/responses/Accepted"}
        "400": {$ref: "#/components/responses/Malformed"}
        "401": {$ref: "#/components/responses/Unauthorised"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "404": {$ref: "#/components/responses/NotFound"}
        "409": {$ref: "#/components/responses/Conflict"}
        "413": {$ref: "#/components/responses/TooLarge"}
        "429": {$ref: "#/components/responses/TooSoon"}
        "500": {$ref: "#/components/responses/Failed"}

  /v1/calls/{id}/callback:
    post:
      operationId: callBack
      tags: [control]
      summary: Call back the caller of any call, however old
      description: Rings a desk, and then the caller. It makes a new `outgoing` record, linked to this one.
      parameters: [$ref: "#/components/parameters/Call"]
      requestBody:
        content:
          application/json:
            schema:
              type: object
              additionalProperties: false
              properties:
                position: {type: string, description: "The desk. Without it, the longest idle."}
                to: {type: string, enum: [caller, vehicle], default: caller, description: "`vehicle` is the record's `vehicle_number`."}
                confirm: {type: boolean, description: "Call although `unsafe_to_call_back` is observed, on this call or on one from the number in the last day. Without it, that gets 409."}
            example: {position: "01", to: caller}
      responses:
        "202":
          description: The desk is being rung.
          content: {application/json: {schema: {$ref: "#/components/schemas/CallBack"}}}
        "400": {$ref: "#/components/responses/Malformed"}
        "401": {$ref: "#/components/responses/Unauthorised"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "404": {$ref: "#/components/responses/NotFound"}
        "409": {$ref: "#/components/responses/Conflict"}
        "413": {$ref: "#/components/responses/TooLarge"}
        "429": {$ref: "#/components/responses/TooSoon"}
        "500": {$ref: "#/components/responses/Failed"}

  /v1/calls/{id}/observations:
    post:
      operationId: observe
      tags: [advice]
      summary: Note what a call taker has observed, on any call however old
      description: Each key but `by` is an observation, as `GET /v1/procedure` lists them. Null or an empty string withdraws one. If any is wrong, none is noted.
      parameters: [$ref: "#/components/parameters/Call"]
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              minProperties: 1
              additionalProperties: {description: Its value.}
              properties:
                by: {type: string, maxLength: 64, description: "The call taker's name."}
            example: {line: hung_up, distress: "no", by: Ana}
      responses:
        "202": {$ref: "#/components/responses/Accepted"}
        "400": {$ref: "#/components/responses/Malformed"}
        "401": {$ref: "#/components/responses/Unauthorised"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "404": {$ref: "#/components/responses/NotFound"}
        "413": {$ref: "#/components/responses/TooLarge"}
        "429": {$ref: "#/components/responses/TooSoon"}
        "500": {$ref: "#/components/responses/Failed"}

  /v1/procedure:
    get:
      operationId: getProcedure
      tags: [advice]
      summary: Name the site's procedure, and list the observations that can be made
      description: Without a procedure it lists the built-in observations alone.
      responses:
        "200":
          description: The procedure.
          content:
            application/json:
              schema:
                type: object
                required: [observations]
                properties:
                  name: {type: string, description: As in a record's advice.}
                  title: {type: string, description: For a person.}
                  observations:
                    type: array
                    description: One with no values takes a line of text, or `none`.
                    items:
                      type: object
                      required: [name, label]
                      properties: {name: {type: string}, label: {type: string}, values: {type: array, items: {type: string}}}
        "401": {$ref: "#/components/responses/Unauthorised"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "429": {$ref: "#/components/responses/TooSoon"}

  /v1/sign-on:
    post:
      operationId: signOn
      tags: [texts]
      summary: Sign a call taker on, to take texts
      description: With no one signed on, texters are told to make a voice call. A restart signs everyone off.
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              additionalProperties: false
              properties:
                name: {type: string, minLength: 1, maxLength: 64, description: "The call taker's, in any letter case. A person who is signed in signs on as themselves."}
                supervisor: {type: boolean, description: "May take a session from its owner. With sign-in, a person's role decides, and a program must be a supervisor to ask it."}
            example: {name: Ana}
      responses:
        "202": {$ref: "#/components/responses/Accepted"}
        "400": {$ref: "#/components/responses/Malformed"}
        "401": {$ref: "#/components/responses/Unauthorised"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "409": {$ref: "#/components/responses/Conflict"}
        "413": {$ref: "#/components/responses/TooLarge"}
        "429": {$ref: "#/components/responses/TooSoon"}

  /v1/sign-off:
    post:
      operationId: signOff
      tags: [texts]
      summary: Sign one off
      description: Their sessions wait to be claimed again. A person who is signed in signs themselves off, unless they are a supervisor and name another.
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              additionalProperties: false
              properties:
                name: {type: string, minLength: 1, maxLength: 64, description: "The call taker's, in any letter case."}
            example: {name: Ben}
      responses:
        "202": {$ref: "#/components/responses/Accepted"}
        "400": {$ref: "#/components/responses/Malformed"}
        "401": {$ref: "#/components/responses/Unauthorised"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "409": {$ref: "#/components/responses/Conflict"}
        "413": {$ref: "#/components/responses/TooLarge"}
        "429": {$ref: "#/components/responses/TooSoon"}

  /v1/text:
    get:
      operationId: getTextDesk
      tags: [texts]
      summary: List who is signed on, the presets and the agencies
      description: It is what a console needs to take texts.
      responses:
        "200":
          description: The three lists.
          content:
            application/json:
              schema:
                type: object
                required: [takers, presets, agencies]
                properties:
                  takers: {type: array, description: Who is signed on., items: {type: object, properties: {name: {type: string}, supervisor: {type: boolean}}}}
                  presets: {type: array, description: The messages that can be sent by name., items: {type: object, properties: {name: {type: string}, text: {type: string}}}}
                  agencies: {type: array, description: To whom a session can be transferred., items: {type: object, properties: {name: {type: string}, contact: {type: string}}}}
        "401": {$ref: "#/components/responses/Unauthorised"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "429": {$ref: "#/components/responses/TooSoon"}

  /v1/calls/{id}/claim:
    post:
      operationId: claim
      tags: [texts]
      summary: Become the owner of a text session
      description: Of two who claim at once, one gets 409.
      parameters: [$ref: "#/components/parameters/Call"]
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              additionalProperties: false
              properties:
                by: {type: string, description: The name with which the call taker signed on.}
                take_over: {type: boolean, description: For a supervisor to take it from its owner.}
            example: {by: Ana}
      responses:
        "202": {$ref: "#/components/responses/Accepted"}
        "400": {$ref: "#/components/responses/Malformed"}
        "401": {$ref: "#/components/responses/Unauthorised"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "404": {$ref: "#/components/responses/NotFound"}
        "409": {$ref: "#/components/responses/Conflict"}
        "413": {$ref: "#/components/responses/TooLarge"}
        "429": {$ref: "#/components/responses/TooSoon"}
        "500": {$ref: "#/components/responses/Failed"}

  /v1/calls/{id}/watch:
    post:
      operationId: watch
      tags: [texts]
      summary: Follow a text session
      description: The record lists its `watchers`.
      parameters: [$ref: "#/components/parameters/Call"]
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              additionalProperties: false
              properties:
                by: {type: string, description: The name with which the call taker signed on.}
                stop: {type: boolean, description: To follow it no longer.}
            example: {by: Ana}
      responses:
        "202": {$ref: "#/components/responses/Accepted"}
        "400": {$ref: "#/components/responses/Malformed"}
        "401": {$ref: "#/components/responses/Unauthorised"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "404": {$ref: "#/components/responses/NotFound"}
        "409": {$ref: "#/components/responses/Conflict"}
        "413": {$ref: "#/components/responses/TooLarge"}
        "429": {$ref: "#/components/responses/TooSoon"}
        "500": {$ref: "#/components/responses/Failed"}

  /v1/calls/{id}/locate:
    post:
      operationId: locate
      tags: [texts]
      summary: Ask where a texter is
      description: It sends the control centre's command, and fetches any location reference.
      parameters: [$ref: "#/components/parameters/Call"]
      responses:
        "202": {$ref: "#/components/responses/Accepted"}
        "401": {$ref: "#/components/responses/Unauthorised"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "404": {$ref: "#/components/responses/NotFound"}
        "409": {$ref: "#/components/responses/Conflict"}
        "429": {$ref: "#/components/responses/TooSoon"}
        "500": {$ref: "#/components/responses/Failed"}

  /v1/calls/{id}/confirm-transfer:
    post:
      operationId: confirmTransfer
      tags: [texts]
      summary: Say whether the other agency has a text session
      description: Until it has written, or this is said, the session cannot be ended.
      parameters: [$ref: "#/components/parameters/Call"]
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              additionalProperties: false
              properties:
                by: {type: string, description: The name with which the call taker signed on.}
                received: {type: boolean, description: False withdraws the transfer.}
            example: {by: Ana, received: true}
      responses:
        "202": {$ref: "#/components/responses/Accepted"}
        "400": {$ref: "#/components/responses/Malformed"}
        "401": {$ref: "#/components/responses/Unauthorised"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "404": {$ref: "#/components/responses/NotFound"}
        "409": {$ref: "#/components/responses/Conflict"}
        "413": {$ref: "#/components/responses/TooLarge"}
        "429": {$ref: "#/components/responses/TooSoon"}
        "500": {$ref: "#/components/responses/Failed"}

  /v1/calls/{id}/text:
    post:
      operationId: startText
      tags: [texts]
      summary: Text the caller of any call, however old
      description: It makes a new `outgoing` text session, linked to this call.
      parameters: [$ref: "#/components/parameters/Call"]
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              additionalProperties: false
              properties:
                by: {type: string, description: The name with which the call taker signed on.}
                text: {type: string, minLength: 1, maxLength: 500, description: The words. More than 500 characters get 413.}
                preset: {type: string, description: "The name of one of the site's messages, in place of `text`."}
            example: {by: Ana, text: "This is 9-1-1. Do you need help?"}
      responses:
        "202":
          description: The message is being sent.
          content: {application/json: {schema: {$ref: "#/components/schemas/CallBack"}}}
        "400": {$ref: "#/components/responses/Malformed"}
        "401": {$ref: "#/components/responses/Unauthorised"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "404": {$ref: "#/components/responses/NotFound"}
        "409": {$ref: "#/components/responses/Conflict"}
        "413": {$ref: "#/components/responses/TooLarge"}
        "429": {$ref: "#/components/responses/TooSoon"}
        "500": {$ref: "#/components/responses/Failed"}

  /v1/calls/{id}/transcript:
    get:
      operationId: getTranscript
      tags: [texts]
      summary: Print a call's conversation
      description: It has who said what and when, and each location, in the server's time zone.
      parameters: [$ref: "#/components/parameters/Call"]
      responses:
        "200":
          description: The transcript.
          content: {"text/plain; charset=utf-8": {schema: {type: string}}}
        "401": {$ref: "#/components/responses/Unauthorised"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "404": {$ref: "#/components/responses/NotFound"}
        "429": {$ref: "#/components/responses/TooSoon"}
        "500": {$ref: "#/components/responses/Failed"}

  /v1/map:
    get:
      operationId: getMap
      tags: [advice]
      summary: Get the site's map round a point, thinned for drawing
      description: Without map data its lists are empty.
      parameters:
        - {name: lat, in: query, required: true, description: Of the centre., schema: {type: number}}
        - {name: lon, in: query, required: true, description: Of the centre., schema: {type: number}}
        - {name: radius_m, in: query, description: Half the width of the picture., schema: {type: integer, minimum: 1, maximum: 50000, default: 300}}
      responses:
        "200":
          description: What is there.
          content: {application/json: {schema: {$ref: "#/components/schemas/Sketch"}}}
        "400": {$ref: "#/components/responses/Malformed"}
        "401": {$ref: "#/components/responses/Unauthorised"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "429": {$ref: "#/components/responses/TooSoon"}

  /v1/links/{name}/frames:
    get:
      operationId: getFrames
      tags: [daemon]
      summary: See what has lately passed on a link
      description: Its last 20 spills with their fields, its last 20 other frames, and its last 8 kB of bytes. Each list is oldest first.
      parameters: [{name: name, in: path, required: true, description: The link's `name` in the configuration., schema: {type: string}}]
      responses:
        "200":
          description: The frames and the bytes.
          content: {application/json: {schema: {$ref: "#/components/schemas/LinkView"}}}
        "401": {$ref: "#/components/responses/Unauthorised"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "404": {$ref: "#/components/responses/NotFound"}
        "429": {$ref: "#/components/responses/TooSoon"}

  /v1/outputs/{name}/set-aside:
    get:
      operationId: listSetAside
      tags: [outputs]
      summary: List the calls that an output's CAD has refused for good
      description: They hold up no other call, and an alarm stands while there are any.
      parameters: [$ref: "#/components/parameters/Output"]
      responses:
        "200":
          description: The calls, oldest first.
          content: {application/json: {schema: {$ref: "#/components/schemas/SetAsideCalls"}}}
        "401": {$ref: "#/components/responses/Unauthorised"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "404": {$ref: "#/components/responses/NotFound"}
        "429": {$ref: "#/components/responses/TooSoon"}

  /v1/outputs/{name}/resend:
    post:
      operationId: resend
      tags: [outputs]
      summary: Send again what is set aside
      description: Each call goes again from the revision that was refused. If no such call is set aside, the answer is 409. With sign-in, it is for a supervisor.
      parameters: [$ref: "#/components/parameters/Output"]
      requestBody:
        content:
          application/json:
            schema:
              type: object
              additionalProperties: false
              properties:
                id: {type: string, description: "One call. Without it, all."}
            example: {id: 5f0c7a52-6d1e-4b8a-9c33-0e7d2b1a4f60}
      responses:
        "202":
          description: It is under way. A call leaves the list when the CAD has taken it.
          content: {application/json: {schema: {$ref: "#/components/schemas/Accepted"}}}
        "400": {$ref: "#/components/responses/Malformed"}
        "401": {$ref: "#/components/responses/Unauthorised"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "404": {$ref: "#/components/responses/NotFound"}
        "409": {$ref: "#/components/responses/Conflict"}
        "413": {$ref: "#/components/responses/TooLarge"}
        "429": {$ref: "#/components/responses/TooSoon"}

  /v1/session:
    get:
      operationId: getSession
      tags: [access]
      summary: Learn whether sign-in is needed, and who is signed in
      security: [{}, {session: []}, {token: []}]
      responses:
        "200": {$ref: "#/components/responses/Session"}
        "403": {$ref: "#/components/responses/Forbidden"}
    post:
      operationId: signIn
      tags: [access]
      summary: Sign a person in
      description: It sets the session's cookie. A session outlives a restart, and ends after 12 hours without use. Where sign-in is off, it does nothing.
      security: []
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              additionalProperties: false
              required: [name, password]
              properties:
                name: {type: string, description: In any letter case.}
                password: {type: string, description: As it was set.}
            example: {name: Ana, password: blue heron at dusk}
      responses:
        "200": {$ref: "#/components/responses/Session"}
        "400": {$ref: "#/components/responses/Malformed"}
        "401": {$ref: "#/components/responses/Unauthorised"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "413": {$ref: "#/components/responses/TooLarge"}
        "429": {$ref: "#/components/responses/TooSoon"}
    delete:
      operationId: signOut
      tags: [access]
      summary: End this session, and its streams
      description: It does not sign the user off from texts.
      security: [{}, {session: []}]
      responses:
        "200": {$ref: "#/components/responses/Session"}
        "403": {$ref: "#/components/responses/Forbidden"}

  /v1/reload:
    post:
      operationId: reload
      tags: [daemon]
      summary: Read the configuration again
      description: It applies layouts, the procedure, look-ups, presets, outputs, positions and certificates, and drops no call. It answers when it is done.
      responses:
        "200":
          description: It is applied.
          content:
            application/json:
              schema:
                type: object
                required: [restart_needed]
                properties: {restart_needed: {type: array, items: {type: string}, description: The other keys that have changed.}}
        "401": {$ref: "#/components/responses/Unauthorised"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "409":
          description: Nothing has changed. The error has each mistake on a line.
          content: {application/json: {schema: {$ref: "#/components/schemas/Error"}}}
        "429": {$ref: "#/components/responses/TooSoon"}

  /v1/drain:
    post:
      operationId: drain
      tags: [daemon]
      summary: Refuse new SIP calls and texts, so that the network reroutes them
      description: Those that have begun go on, and spills are still read. It is over when `sip_calls` in the status is 0. A restart ends it.
      responses:
        "202": {$ref: "#/components/responses/Accepted"}
        "401": {$ref: "#/components/responses/Unauthorised"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "429": {$ref: "#/components/responses/TooSoon"}
    delete:
      operationId: endDrain
      tags: [daemon]
      summary: Take new calls again
      responses:
        "200": {$ref: "#/components/responses/Accepted"}
        "401": {$ref: "#/components/responses/Unauthorised"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "429": {$ref: "#/components/responses/TooSoon"}

  /v1/audit:
    get:
      operationId: listAudit
      tags: [access]
      summary: List who did or exported what, newest first
      description: A page reads 16 MB of the trail at most, so it may be short and still have a `next`. With sign-in, it is for a supervisor.
      parameters:
        - {name: since, in: query, description: At or after., schema: {type: string, format: date-time}}
        - {name: until, in: query, description: Before., schema: {type: string, format: date-time}}
        - {name: name, in: query, description: "An entry's `who` or `by`, in any letter case.", schema: {type: string}}
        - {name: call, in: query, description: A call's id., schema: {type: string}}
        - {name: before, in: query, description: "A place in the trail, as `next` gives it.", schema: {type: integer, minimum: 1}}
        - $ref: "#/components/parameters/Limit"
      responses:
        "200":
          description: A page of entries.
          content: {application/json: {schema: {$ref: "#/components/schemas/AuditEntries"}}}
        "400": {$ref: "#/components/responses/Malformed"}
        "401": {$ref: "#/components/responses/Unauthorised"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "429": {$ref: "#/components/responses/TooSoon"}
        "500": {$ref: "#/components/responses/Failed"}

  /v1/status:
    get:
      operationId: getStatus
      tags: [daemon]
      summary: Get the state of each link, output and desk
      responses:
        "200":
          description: How the daemon stands.
          content: {application/json: {schema: {$ref: "#/components/schemas/Status"}}}
        "401": {$ref: "#/components/responses/Unauthorised"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "429": {$ref: "#/components/responses/TooSoon"}

  /metrics:
    get:
      operationId: getMetrics
      tags: [daemon]
      summary: Get the daemon's metrics, for Prometheus
      responses:
        "200":
          description: Prometheus's text format, unless `Accept` asks for another of its formats.
          content: {"text/plain; version=0.0.4; charset=utf-8; escaping=underscores": {schema: {type: string}}}
        "401": {$ref: "#/components/responses/Unauthorised"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "429": {$ref: "#/components/responses/TooSoon"}

  /healthz:
    get:
      operationId: getHealth
      tags: [daemon]
      summary: Learn whether the daemon has started, and whether anything is wrong
      security: [{}, {session: []}, {token: []}]
      responses:
        "200":
          description: All listeners are up. An alarm does not change the status code, since calls still flow.
          content: {application/json: {schema: {$ref: "#/components/schemas/Health"}}}
        "403": {$ref: "#/components/responses/Forbidden"}

  /v1/schema.json:
    get:
      operationId: getRecordSchema
      tags: [daemon]
      summary: Get the JSON Schema of this release's record
      responses:
        "200":
          description: JSON Schema 2020-12.
          content: {application/schema+json: {schema: {type: object}}}
        "401": {$ref: "#/components/responses/Unauthorised"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "429": {$ref: "#/components/responses/TooSoon"}

  /v1/openapi.yaml:
    get:
      operationId: getOpenAPI
      tags: [daemon]
      summary: Get this document
      responses:
        "200":
          description: OpenAPI 3.1.
          content: {application/yaml: {schema: {type: string}}}
        "401": {$ref: "#/components/responses/Unauthorised"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "429": {$ref: "#/components/responses/TooSoon"}

components:
  securitySchemes:
    session: {type: apiKey, in: cookie, name: __Host-spillway, description: "A person's, from `POST /v1/session`. Without TLS its name is `spillway`."}
    token: {type: http, scheme: bearer, description: "A program's, from `spillway user token`."}

  parameters:
    Call: {name: id, in: path, required: true, description: The record's `id`., schema: {type: string}}
    Output: {name: name, in: path, required: true, description: The output's `name` in the configuration., schema: {type: string}}
    State: {name: state, in: query, description: "`open` is ringing or active.", schema: {type: string, enum: [ringing, active, ended, open]}}
    Kind: {name: kind, in: query, description: As in the record., schema: {$ref: "schema.json#/properties/kind"}}
    Position: {name: position, in: query, description: "As in the record, with its leading zeros.", schema: {type: string}}
    CallbackNumber: {name: callback, in: query, description: "A telephone number, in any punctuation.", schema: {type: string}}
    Since: {name: since, in: query, description: Started at or after., schema: {type: string, format: date-time}}
    Until: {name: until, in: query, description: Started before., schema: {type: string, format: date-time}}
    Words: {name: words, in: query, description: "All must be among the call's names, numbers, addresses, messages, vehicle or type code, whole or in part, in any letter case.", schema: {type: string, maxLength: 200}}
    CallbackDue: {name: callback_due, in: query, description: Only the calls that still need a callback., schema: {type: string, const: "true"}}
    Limit: {name: limit, in: query, description: The most records in the page., schema: {type: integer, minimum: 1, maximum: 1000, default: 1000}}

  responses:
    Accepted:
      description: It is under way, and its outcome comes as a revision.
      content: {application/json: {schema: {$ref: "#/components/schemas/Accepted"}}}
    Malformed:
      description: A parameter or the body is wrong.
      content: {application/json: {schema: {$ref: "#/components/schemas/Error"}}}
    Session:
      description: How this client now stands.
      content: {application/json: {schema: {$ref: "#/components/schemas/Session"}}}
    Unauthorised:
      description: Sign-in is on, and the credentials are missing, wrong or no longer good.
      content: {application/json: {schema: {$ref: "#/components/schemas/Error"}}}
    TooSoon:
      description: There have been too many wrong passwords or tokens. A right token never gets this.
      headers: {Retry-After: {description: The seconds to wait., schema: {type: integer}}}
      content: {application/json: {schema: {$ref: "#/components/schemas/Error"}}}
    Forbidden:
      description: The user's role is too small, the `Host` header is not this server's, or a change came from another site's page.
      content: {application/json: {schema: {$ref: "#/components/schemas/Error"}}}
    NotFound:
      description: There is no such call, link or output.
      content: {application/json: {schema: {$ref: "#/components/schemas/Error"}}}
    Conflict:
      description: It cannot be done for this call now. The error says why, in words for a call taker.
      content: {application/json: {schema: {$ref: "#/components/schemas/Error"}}}
    TooLarge:
      description: The body or its text is too long.
      content: {application/json: {schema: {$ref: "#/components/schemas/Error"}}}
    Failed:
      description: The journal or the audit trail cannot be read.
      content: {application/json: {schema: {$ref: "#/components/schemas/Error"}}}

  schemas:
    Record: {$ref: schema.json}
    Calls:
      type: object
      required: [calls, last_event_id]
      properties:
        calls: {type: array, items: {$ref: "#/components/schemas/Record"}, description: Newest first.}
        next: {type: string, description: "The path and query of the next page, if there is one."}
        last_event_id: {type: string, description: A stream that resumes from here misses nothing that this list lacks.}
    Revisions:
      type: object
      required: [revisions]
      properties:
        revisions: {type: array, items: {$ref: "#/components/schemas/Record"}, description: Oldest first.}
        next: {type: string, description: "The path and query of the next page, if there is one."}
    Sketch:
      type: object
      required: [addresses, roads, areas]
      properties:
        addresses:
          type: array
          description: Up to 400 addresses and intersections, nearest first.
          items: {type: object, required: [lat, lon, label], properties: {lat: {type: number}, lon: {type: number}, label: {type: string}}}
        roads:
          type: array
          description: Stretches of road.
          items: {type: object, required: [name, points], properties: {name: {type: string}, points: {type: array, items: {$ref: "schema.json#/$defs/Point"}}}}
        areas:
          type: array
          description: Boundaries and congested areas, each to be filled by the even-odd rule.
          items:
            type: object
            required: [name, kind, rings]
            properties:
              name: {type: string}
              kind: {type: string, examples: [own, other, congested]}
              rings: {type: array, items: {type: array, items: {$ref: "schema.json#/$defs/Point"}}}
    LinkView:
      type: object
      required: [frames, bursts]
      properties:
        frames: {type: array, items: {$ref: "#/components/schemas/Frame"}, description: What was made of the bytes.}
        bursts:
          type: array
          description: Bytes that went one way without a pause. `sent` marks Spillway's own.
          items: {type: object, required: [at, hex], properties: {at: {type: string, format: date-time}, sent: {type: boolean}, hex: {type: string}}}
    Frame:
      type: object
      required: [number, at, type, verdict]
      properties:
        number: {type: integer, description: Counted since the daemon started.}
        at: {type: string, format: date-time, description: When it came.}
        type: {type: string, examples: [spill, erase, heartbeat, cdr], description: What it is.}
        position: {type: string, description: As in its header.}
        damaged: {type: boolean, description: It failed its check or was cut.}
        verdict: {type: string, description: "On its check byte, for a person."}
        screens: {type: array, items: {$ref: "#/components/schemas/Screen"}, description: "A spill's text, or each in a CDR block."}
        warnings: {type: array, items: {type: string}, description: Sentences for a person.}
    Screen:
      type: object
      required: [lines, meaning]
      properties:
        lines: {type: array, items: {type: string}, description: The text.}
        layout: {type: string, description: "The one that fitted, if any did."}
        meaning: {type: string, description: "What the fields come to, for a person."}
        warnings: {type: array, items: {type: string}, description: Sentences for a person.}
        fields:
          type: array
          description: Lines and columns count from 1, and `to` is the last column. One that is `faulty` was not read.
          items:
            type: object
            required: [line, from, to, holds, text]
            properties: {line: {type: integer}, from: {type: integer}, to: {type: integer}, holds: {type: string}, text: {type: string}, faulty: {type: boolean}}
    Accepted:
      type: object
      required: [status]
      properties:
        status: {type: string, const: accepted, description: Always the same.}
    CallBack:
      type: object
      required: [status, id]
      properties:
        status: {type: string, const: accepted, description: Always the same.}
        id: {type: string, description: Of the new record.}
    Error:
      type: object
      required: [error]
      properties:
        error: {type: string, description: A sentence for a person.}
    Session:
      type: object
      required: [sign_in]
      properties:
        sign_in: {type: boolean, description: Whether the site asks for credentials.}
        user:
          type: object
          description: Only if the request's credentials are good.
          required: [name, role]
          properties: {name: {type: string}, role: {type: string, examples: [viewer, call_taker, supervisor]}}
    AuditEntries:
      type: object
      required: [entries]
      properties:
        entries: {type: array, items: {$ref: "#/components/schemas/AuditEntry"}, description: Newest first.}
        next: {type: string, description: "The path and query of the next page, if there is one."}
    AuditEntry:
      type: object
      required: [at, action, outcome]
      properties:
        at: {type: string, format: date-time, description: When.}
        who: {type: string, description: "The user. Without sign-in it is the `by` that was given, and for a command the operating system's user."}
        role: {type: string, description: Only of a user whose credentials were good.}
        by: {type: string, description: "The person for whom a program acted, or who ran a command through sudo."}
        address: {type: string, description: Of the client. A command has none.}
        action: {type: string, description: "The last part of the route, `sign-in`, `sign-out`, or a command such as `spillway export`."}
        call: {type: string, description: The call's id.}
        detail: {type: string, description: "For a person: an export's filters, or where a transfer went. It is never a message."}
        outcome: {type: string, examples: [done, refused, failed], description: An export is done once it has begun.}
        status: {type: integer, description: Of the HTTP answer.}
        count: {type: integer, description: "How many were left out, for `more refusals` and `entries lost`."}
    Health:
      type: object
      required: [status]
      properties:
        status: {type: string, enum: [ok, alarm], description: Whether any alarm stands.}
        alarms: {type: array, items: {$ref: "#/components/schemas/Alarm"}, description: "By subject. With sign-in, only for a client with credentials."}
    Status:
      type: object
      required: [links, outputs, alarms]
      properties:
        links: {type: array, items: {$ref: "#/components/schemas/LinkStatus"}, description: The lines from the CPE and to the ALI database.}
        outputs: {type: array, items: {$ref: "#/components/schemas/OutputStatus"}, description: The ways to CAD.}
        positions: {type: array, items: {$ref: "#/components/schemas/PositionStatus"}, description: Only where there are desks.}
        draining: {type: boolean, description: New SIP calls are being refused.}
        sip_calls: {type: integer, description: The SIP calls and text sessions that are up.}
        waiting: {type: integer, description: The calls that await a desk. Only where there are desks.}
        alarms: {type: array, items: {$ref: "#/components/schemas/Alarm"}, description: By subject.}
    Alarm:
      type: object
      description: A fault, which stands until its cause is gone.
      required: [subject, message, since]
      properties:
        subject: {type: string, description: "What is at fault, such as `journal`, `ali/NAME`, `cad/NAME` or `position/NAME`."}
        message: {type: string, description: A sentence for a person.}
        since: {type: string, format: date-time, description: When it was raised.}
    LinkStatus:
      type: object
      description: A line. Its counts are since the daemon started.
      required: [name, role, port, state, frames, damaged, naks, noise_bytes, misfits]
      properties:
        name: {type: string, description: As configured.}
        role: {type: string, examples: [ali, ali_database], description: Its section of the configuration.}
        port: {type: string, description: A serial device or a TCP address.}
        state: {type: string, examples: [up, silent, down], description: "`silent` is open, with no frame for too long. `down` is not open, or has no one connected."}
        last_frame_at: {type: string, format: date-time, description: When the last frame came.}
        layout: {type: string, description: The last layout that fitted a spill.}
        frames: {type: integer, description: "Intact frames, and CDR blocks."}
        damaged: {type: integer, description: Frames that failed their check or were cut.}
        naks: {type: integer, description: NAKs sent.}
        noise_bytes: {type: integer, description: Bytes outside any frame.}
        misfits: {type: integer, description: "Intact spills that fitted no layout, or not wholly."}
    OutputStatus:
      type: object
      description: A way to CAD.
      required: [name, type, state, lag, lag_seconds, set_aside]
      properties:
        name: {type: string, description: As configured.}
        type: {type: string, examples: [jsonl, spill, webhook, eido, nats], description: As configured.}
        state: {type: string, examples: [up, down], description: An output that is down is sent what it missed when it is back.}
        lag: {type: integer, description: The revisions that it is owed.}
        lag_seconds: {type: number, description: The age of the oldest of those.}
        set_aside: {type: integer, description: The calls that its CAD has refused.}
        alarm: {type: string, description: What is wrong now.}
        last_delivery_at: {type: string, format: date-time, description: When it last took a revision.}
        last_error: {type: string, description: "The last failure, which may be over."}
        last_error_at: {type: string, format: date-time, description: When that was.}
    PositionStatus:
      type: object
      description: A desk.
      required: [name, state, calls]
      properties:
        name: {type: string, description: As configured.}
        state: {type: string, examples: [idle, ringing, busy, unreachable], description: How it stands.}
        calls: {type: integer, description: The live calls that it has answered.}
        last_activity_at: {type: string, format: date-time, description: "When it last rang, answered or hung up."}
    SetAsideCalls:
      type: object
      required: [calls]
      properties:
        calls: {type: array, items: {$ref: "#/components/schemas/SetAside"}, description: Oldest first.}
    SetAside:
      type: object
      description: A call that a CAD has refused.
      required: [id, revision, at, reason]
      properties:
        id: {type: string, description: The record's.}
        revision: {type: integer, description: The first that was refused.}
        at: {type: string, format: date-time, description: When.}
        reason: {type: string, description: What the CAD answered.}
        resending: {type: boolean, description: It is being sent again.}
