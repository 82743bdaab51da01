// What the API gives, as far as the console reads it. /v1/schema.json and /v1/openapi.yaml have the whole.

/**
 * @typedef {{lat: number, lon: number}} Point
 * @typedef {{house_number?: string, street?: string, detail?: string, community?: string, state?: string, landmark?: string}} Address
 * @typedef {{near?: boolean, distance_m?: number}} Proximity
 *
 * @typedef {object} Shape
 * @property {string} type
 * @property {Point[]} [points]
 * @property {number} [semi_major_m]
 * @property {number} [semi_minor_m]
 * @property {number} [orientation_deg]
 * @property {number} [inner_radius_m]
 * @property {number} [outer_radius_m]
 * @property {number} [start_deg]
 * @property {number} [opening_deg]
 *
 * @typedef {object} Place
 * @property {string} describes
 * @property {string} [at]
 * @property {string} [source]
 * @property {string} [method]
 * @property {number} [lat]
 * @property {number} [lon]
 * @property {number} [uncertainty_m]
 * @property {number} [confidence_pct]
 * @property {number} [altitude_m]
 * @property {Address} [address]
 * @property {Shape} [shape]
 * @property {boolean} [centroid]
 * @property {boolean} [inferred]
 * @property {boolean} [damaged]
 *
 * @typedef {object} Message
 * @property {string} [at]
 * @property {string} from
 * @property {string} [name]
 * @property {string} via
 * @property {string} text
 * @property {string} [alternate]
 * @property {boolean} [private]
 * @property {string} [media]
 * @property {boolean} [damaged]
 * @property {boolean} [out_of_order]
 * @property {string} [delivery]
 *
 * @typedef {object} Advice
 * @property {string} status
 * @property {string} [type_code]
 * @property {Record<string, string>} [fields]
 * @property {string[]} [steps]
 * @property {string} [procedure]
 * @property {string} [rule]
 * @property {Place} [location]
 * @property {string[]} [find_out]
 * @property {string} [transfer_to]
 *
 * @typedef {object} Bearings
 * @property {Point & {address: Address, distance_m: number}} [nearest]
 * @property {Point} [address_at]
 * @property {string} [jurisdiction]
 * @property {boolean} [outside]
 * @property {string} [congested]
 *
 * @typedef {object} Telematics
 * @property {string} [provider]
 * @property {string} [case_number]
 * @property {string} [vehicle_number]
 * @property {{make?: string, model?: string, year?: string, colour?: string, vin?: string}} [vehicle]
 * @property {{summary?: string}} [crash]
 *
 * @typedef {Proximity & {id: string, started_at?: string, kind: string, abandoned?: boolean, unsafe_to_call_back?: boolean, location?: Place}} Earlier
 * @typedef {Proximity & {name?: string, address?: Address, deaf?: boolean, speech_disabled?: boolean, wants_text?: boolean, notes?: string}} Profile
 * @typedef {{role: string, state?: string, name?: string, number?: string, position?: string, uri?: string, listen_only?: boolean}} Party
 * @typedef {{owner?: string, bounced?: boolean, transfer?: string, transfer_to?: string, transferred_from?: string}} TextSession
 *
 * @typedef {object} Call
 * @property {string} id
 * @property {number} revision
 * @property {string} state
 * @property {string} kind
 * @property {string} [end_reason]
 * @property {boolean} [abandoned]
 * @property {boolean} [callback_due]
 * @property {boolean} [unsafe_to_call_back]
 * @property {boolean} [test]
 * @property {boolean} [tty]
 * @property {boolean} [silent]
 * @property {boolean} [held]
 * @property {boolean} [outgoing]
 * @property {boolean} [inferred]
 * @property {{result: string}} [tty_query]
 * @property {string} [digits]
 * @property {string} [started_at]
 * @property {string} [answered_at]
 * @property {string} [ended_at]
 * @property {string} [position]
 * @property {string} [class_of_service]
 * @property {string} [esn]
 * @property {string} [comments]
 * @property {{id?: string, name?: string, contact?: string}} [provider]
 * @property {{callback?: string, can_call_back: boolean, pani?: string, name?: string}} caller
 * @property {Place} [location]
 * @property {Place[]} [locations]
 * @property {Address} [tower]
 * @property {{role?: string, name: string, phone?: string}[]} [agencies]
 * @property {Party[]} [parties]
 * @property {TextSession} [text]
 * @property {Message[]} [transcript]
 * @property {Telematics} [telematics]
 * @property {{to?: string}[]} [transfers]
 * @property {{id: string, reason: string}[]} [linked]
 * @property {Record<string, {value: string, from: string, name?: string}>} [observations]
 * @property {Earlier[]} [history]
 * @property {Profile} [profile]
 * @property {Bearings} [map]
 * @property {Advice} [advice]
 * @property {string[]} [warnings]
 * @property {string} [raw]
 *
 * @typedef {{calls: Call[], next?: string, last_event_id: string}} Page
 */

/**
 * @typedef {{subject: string, message: string, since: string}} Alarm
 * @typedef {{name: string, role: string, port: string, state: string, last_frame_at?: string, layout?: string,
 *   frames: number, damaged: number, naks: number, noise_bytes: number, misfits: number}} Link
 * @typedef {{name: string, state: string, calls: number, last_activity_at?: string}} Position
 * @typedef {{name: string, type: string, state: string, lag: number, lag_seconds: number, set_aside: number, last_delivery_at?: string}} Output
 * @typedef {{links: Link[], outputs: Output[], positions?: Position[], waiting?: number, draining?: boolean, alarms: Alarm[]}} Status
 *
 * @typedef {{takers: {name: string}[], presets: {name: string, text: string}[], agencies: {name: string}[]}} TextDesk
 * @typedef {{name: string, label: string, values?: string[]}} Question
 * @typedef {{sign_in: boolean, user?: {name: string, role: string}}} Session
 *
 * @typedef {{addresses: (Point & {label: string})[], roads: {name: string, points: Point[]}[], areas: {name: string, kind: string, rings: Point[][]}[]}} SiteMap
 *
 * @typedef {{line: number, from: number, to: number, holds: string, text: string, faulty?: boolean}} Field
 * @typedef {{lines: string[], layout?: string, meaning: string, warnings?: string[], fields?: Field[]}} Screen
 * @typedef {{number: number, at: string, type: string, position?: string, damaged?: boolean, verdict: string, screens?: Screen[], warnings?: string[]}} Frame
 * @typedef {{frames: Frame[], bursts: {at: string, sent?: boolean, hex: string}[]}} LinkView
 */

export {};
