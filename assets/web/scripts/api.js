// Calls to the station's JSON API.

import { t } from "./page.js";

/** @typedef {{field: string | null, message: string}} FieldError */

const ASKED_LANGUAGE = new URLSearchParams(location.search).get("lang");

export class ApiError extends Error {
  /**
   * @param {string} message
   * @param {FieldError[]} [errors]
   */
  constructor(message, errors = [{ field: null, message }]) {
    super(message);
    this.errors = errors;
  }
}

/**
 * @param {string} method
 * @param {string} address
 * @param {unknown} body Sent as it is if it is a form's fields or a file, else as JSON.
 * @param {string} accept
 */
export async function request(method, address, body, accept) {
  const headers = new Headers({ Accept: accept });
  const asItIs = body === undefined || body instanceof URLSearchParams || body instanceof FormData || body instanceof Blob;
  if (!asItIs) headers.set("Content-Type", "application/json");
  const url = new URL(address, location.href);
  if (ASKED_LANGUAGE) url.searchParams.set("lang", ASKED_LANGUAGE);
  const response = await fetch(url, { method, headers, body: asItIs ? body : JSON.stringify(body) }).catch(() => {
    throw new ApiError(t("script.offline"));
  });
  if (response.ok) return response;
  const failure = await response.json().catch(() => ({ error: response.statusText }));
  throw new ApiError(failure.error, failure.errors);
}

/**
 * @param {string} method
 * @param {string} path What follows `/api/v1`.
 * @param {unknown} [body]
 * @returns {Promise<any>}
 */
export async function api(method, path, body) {
  return (await request(method, `/api/v1${path}`, body, "application/json")).json();
}
