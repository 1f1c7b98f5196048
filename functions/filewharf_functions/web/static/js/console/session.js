// The operator's token, kept until the tab closes, and the calls that it allows.

import { call } from "../service.js";

const STORED = "filewharf.operator";

let described;

export const isSignedIn = () => sessionStorage.getItem(STORED) !== null;

export const signOut = () => sessionStorage.removeItem(STORED);

export async function signIn(token) {
  described = await call("GET", "/admin/v1/service", { token });
  sessionStorage.setItem(STORED, token);
}

/** `{ url, apis }`, where `apis` holds the base URL of each API that is on. */
export const describeService = async () => (described ??= await admin("GET", "/service"));

export async function admin(method, path, body) {
  try {
    return await call(method, `/admin/v1${path}`, { body, token: sessionStorage.getItem(STORED) });
  } catch (error) {
    if (error.status === 401) {
      signOut();
      location.reload();
    }
    throw error;
  }
}
