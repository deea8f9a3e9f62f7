/** FNV-1a. Enough to tell whether a stretch of text is still the one that was seen, and too short to give it away. */
export function textCheck(text: string): string {
  let hash = 0x811c9dc5;
  for (let at = 0; at < text.length; at++) hash = Math.imul(hash ^ text.charCodeAt(at), 0x01000193);
  return (hash >>> 0).toString(16).padStart(8, '0');
}
