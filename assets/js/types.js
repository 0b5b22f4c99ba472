// What the server sends and is sent. app/page/frame.py and app/server/requests.py are the other side.

/**
 * @typedef {Record<string, any>} Trace A Plotly trace.
 * @typedef {{data: Trace[], layout: Record<string, any>}} Figure
 * @typedef {string | Record<string, string>} EditValue A control's text, or a form's texts by name.
 * @typedef {[control: string, value: EditValue]} Edit
 * @typedef {Record<string, [low: number, high: number]>} Spans Axis ranges by name.
 */

/**
 * @typedef {object} Screen
 * @property {Record<string, [width: number, height: number]>} sizes By graph. One that is not laid out has no area.
 * @property {boolean} touch
 * @property {boolean} dark
 * @property {string[]} languages
 */

/**
 * @typedef {object} FrameRequest
 * @property {string} link
 * @property {Edit[]} edits
 * @property {Spans} held The ranges to keep during a drag.
 * @property {Record<string, number>} preview Values to draw in place of the link's.
 * @property {Record<string, number>} have Checksums of the panels on the page.
 * @property {Screen} screen
 */

/**
 * @typedef {object} Problem An edit or a part of the link that was rejected.
 * @property {string} control
 * @property {string} text
 * @property {string | null} entered
 * @property {number | null} line
 * @property {number | null} column
 */

/**
 * @typedef {object} WantedAnalysis
 * @property {string} name
 * @property {string} key A hash of all that the result depends on.
 * @property {string} process The worker process that computes it.
 */

/**
 * @typedef {object} Frame
 * @property {string} link
 * @property {string} title
 * @property {Record<string, string | null>} page Attributes of the root element. Null removes one.
 * @property {Record<string, Figure>} figures By graph.
 * @property {WantedAnalysis[]} analyses
 * @property {Record<string, {html: string, checksum: number}>} panels By slot, those that changed.
 * @property {Record<string, string>} values The text of each box and slider.
 * @property {string[]} axes The portrait's variables.
 * @property {Spans} spans
 * @property {Motion} motion
 * @property {Problem[]} problems
 */

/**
 * @typedef {object} Result What a slow analysis found.
 * @property {string} key
 * @property {string} [refusal] Why there is nothing else.
 * @property {Record<string, Figure>} [figures] By graph.
 * @property {Record<string, Trace[]>} [overlays] Traces to lay over other figures, by graph.
 * @property {Record<string, string>} [slots] HTML for the analysis's own slots.
 * @property {Record<string, string>} [panels] HTML that stands in for panels of the frame.
 * @property {Experiment | null} [experiment]
 */

/**
 * @typedef {number[] | {dtype: string, bdata: string}} PackedRow
 * @typedef {object} Motion Orbits with their times.
 * @property {[from: number, to: number]} span
 * @property {boolean} steps Whether time counts steps.
 * @property {boolean} logarithmic Whether to interpolate in logarithms.
 * @property {number[]} rows The portrait's variables.
 * @property {boolean} joint Whether the series has one strip for all variables.
 * @property {number[]} units What a mark of the herd stands for.
 * @property {boolean} whole During a drag, only the ends come.
 * @property {PackedRow[][]} orbits For each, the times and then the variables.
 */

/**
 * @typedef {object} Experiment The tipping experiment.
 * @property {string} parameter
 * @property {[times: number[], values: number[]]} schedule At the beginning, the turn, the return and the end.
 * @property {number} measure The diagram's variable.
 * @property {number} digits
 * @property {Motion} motion
 * @property {Figure} series
 * @property {string[]} names
 * @property {string[]} stages A sentence for each part of the schedule.
 * @property {string} conclusion
 */

/**
 * @typedef {object} Axis An axis as Plotly has drawn it. A logarithmic one has exponents as its range.
 * @property {string} type
 * @property {[number, number]} range
 * @property {number} _offset
 * @property {number} _length
 */

/**
 * @typedef {HTMLElement & Figure & {
 *   _fullLayout: Record<string, any>,
 *   on(event: string, listener: (detail: any) => void): void,
 *   once(event: string, listener: (detail: any) => void): void,
 * }} Graph Plotly's element.
 */

export {};
