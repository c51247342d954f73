/** A bar for each contender, in lines a second, from nanoseconds a line. Its colours suit a light page and a dark one. */
export function chartOf(figures) {
  const rates = Object.entries(figures).flatMap(([name, ns]) => (ns ? [[name, 1000 / ns]] : []));
  const most = Math.max(...rates.map(([, rate]) => rate));
  const bars = rates.map(([name, rate], index) => {
    const [y, width] = [36 + index * 34, Math.round((rate / most) * 400)];
    return `  <text x="140" y="${y + 17}" text-anchor="end">${name}</text>
  <rect x="150" y="${y}" width="${width}" height="24" rx="3" fill="${index === 0 ? "#d9961a" : "#8b8f98"}"/>
  <text x="${158 + width}" y="${y + 17}">${rate.toFixed(2)}</text>\n`;
  });
  const title = "Million lines a second, to a buffered file";
  return `<svg xmlns="http://www.w3.org/2000/svg" width="620" height="${40 + rates.length * 34}" font-family="sans-serif" font-size="14" fill="#7d8189">
  <title>${title}</title>
  <text x="150" y="20" font-weight="bold">${title}</text>
${bars.join("")}</svg>\n`;
}
