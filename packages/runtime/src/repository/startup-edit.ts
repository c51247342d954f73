import { appendProperty, parseProperties, readTextFile, saveTextFile, splice } from "@cruet/toolkit";
import type { Home } from "../home/home.ts";
import { type Coordinates, locationOf, parseCoordinates } from "./coordinates.ts";
import { DEFAULT_START_LEVEL, splitEntry, startupFile } from "./startup-list.ts";

/** Lists a bundle in `startup.properties`: in place of another version of it, and by default at that one's level. */
export function addStartupEntry(home: Home, coordinates: Coordinates, level: number | undefined): string {
  const file = startupFile(home);
  const source = readTextFile(file) ?? { file, text: "", encoding: { charset: "utf8", markLength: 0 } };
  const location = locationOf(coordinates);
  const entries = parseProperties(source.text, file).flatMap((property) => {
    const [name = "", written = ""] = splitEntry(property).map((part) => part.trim());
    const { group, artifact, version } = parseCoordinates(name) ?? {};
    return group === coordinates.group && artifact === coordinates.artifact
      ? [{ property, version, level: Number(written) }]
      : [];
  });
  const earlier = entries.find(({ version }) => version === coordinates.version) ?? entries.at(-1);
  const value = String(level ?? (earlier?.level || DEFAULT_START_LEVEL));
  const line = appendProperty("", location, value)
    .trimEnd()
    .replace(/=(?=\d+$)/, " = ");
  saveTextFile(
    source,
    earlier
      ? splice(source.text, earlier.property.start, earlier.property.end, line)
      : appendProperty(source.text, location, value),
  );
  return location;
}
