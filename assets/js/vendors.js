// The globals that Dash and Plotly define. They load after this module, so each is looked up when it is used.

/** @import { Figure } from "./types.js" */

/** @returns {{set_props(id: string, properties: object): void}} */
export const dash = () => /** @type {any} */ (window).dash_clientside;

/** @returns {{toImage(figure: Figure & {config: object}, options: object): Promise<string>}} */
export const plotly = () => /** @type {any} */ (window).Plotly;
