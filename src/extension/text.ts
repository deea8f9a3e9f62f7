import { plainLine } from '../formats/text';

/** Notifications turn `[text](command:…)` into a link and `$(name)` into an icon; repository text must stay text. */
export const notificationText = (text: string): string => plainLine(text).replace(/([\]$])\(/g, '$1\u200b(');
