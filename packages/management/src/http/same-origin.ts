// A browser sends the Basic credentials that it remembers with any page's request, so the password alone is no proof.
import { isLoopback } from "../settings.ts";

/** A page can point a name of its own at this machine, and so become its origin. */
export function isForeignHost(request: Request, listeningOn: string): boolean {
  return isLoopback(listeningOn) && !isLoopback(new URL(request.url).hostname);
}

/** True unless the request comes from our own page, from the address bar, or from something that is not a browser. */
export function mayBeFromAnotherOrigin({ headers, url }: Request): boolean {
  const site = headers.get("sec-fetch-site");
  if (site !== null && site !== "same-origin" && site !== "none") return true;
  const source = headers.get("origin") ?? headers.get("referer");
  // Behind a proxy, our own address is not the one that the browser knows.
  if (source !== null)
    return site !== "same-origin" && (!URL.canParse(source) || new URL(source).host !== new URL(url).host);
  // Over plain HTTP to another machine, browsers do not name the site, and a page can withhold the referrer.
  return site === null && /\bGecko\b/.test(headers.get("user-agent") ?? "");
}
