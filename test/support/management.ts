import { createHome } from "./home.ts";

export const MANAGEMENT_CONFIG = "etc/cruet.management.cfg";
export const PASSWORD = "open sesame";
export const basic = (user, password) => `Basic ${Buffer.from(`${user}:${password}`).toString("base64")}`;
export const AUTHORIZATION = { Authorization: basic("karaf", PASSWORD) };

/** Runs a home with management on a port of the system's choosing. */
export async function runManaged(home = createHome(), ...settings) {
  home.write(MANAGEMENT_CONFIG, ["enabled = true", "port = 0", `password = ${PASSWORD}`, ...settings].join("\n"));
  const container = await home.run();
  const url = (await home.shell("web")).match(/Console: +(\S+)/)[1];
  const get = (path, headers = {}) => fetch(url + path, { headers: { ...AUTHORIZATION, ...headers } });
  const post = (path, body, headers = {}) =>
    fetch(url + path, {
      method: "POST",
      headers: { ...AUTHORIZATION, ...headers },
      body: typeof body === "string" ? body : JSON.stringify(body),
    });
  return { home, container, url, get, post };
}
