// One project's calls: the published APIs and /project/v1, with a token that the operator mints.

import { ServiceError, call } from "../service.js";
import { admin } from "./session.js";

const tokens = new Map();

export class ProjectClient {
  constructor(id, apis) {
    this.id = id;
    this.apis = apis;
  }

  has(api) {
    return api in this.apis;
  }

  own(method, path, body) {
    return this.#bearer(method, `/project/v1${path}`, body);
  }

  fourfile(method, path, body) {
    return this.#bearer(method, `/4file/v1${path}`, body);
  }

  xfiles(method, path) {
    return this.#bearer(method, `/xfiles/api/v1${path}`);
  }

  /** YetiShare answers its errors with status 200. */
  yetishare(action, fields) {
    return this.#withToken(async (token) => {
      const body = { access_token: token, account_id: this.id, ...fields };
      const reply = await call("POST", `/yetishare/api/v2/${action}`, { body });
      if (reply._status === "success") return reply.data;
      throw new ServiceError(reply.response, reply.response.includes("reauthenticate") ? 401 : 400);
    });
  }

  #bearer(method, path, body) {
    return this.#withToken((token) => call(method, path, { body, token }));
  }

  /** A token ends after an hour, and when the project's keys are rotated. */
  async #withToken(attempt) {
    const token = this.#token();
    try {
      return await attempt(await token);
    } catch (error) {
      if (error.status !== 401) throw error;
      if (tokens.get(this.id) === token) tokens.delete(this.id);
      return attempt(await this.#token());
    }
  }

  #token() {
    if (!tokens.has(this.id)) {
      const minted = admin("POST", `/projects/${this.id}/tokens`).then(({ token }) => token);
      minted.catch(() => tokens.delete(this.id));
      tokens.set(this.id, minted);
    }
    return tokens.get(this.id);
  }
}

export const pageQuery = (cursor) => `?${new URLSearchParams({ limit: 50, cursor: cursor ?? "" })}`;
