import type { Answer, Base } from './base';
import { contentsOf } from './contents';
import { endOf } from './life';
import { stackLayers, type Stack } from './stack';
import { readReference } from './tag';

const ABOUT_USER = /root|unprivileged/;

/** A word that the family is not known to use, such as `full`, may stand for any addition. */
function allowForMore({ settings, lacks }: Stack, strangeWords: readonly string[]): void {
  settings.lists = 'some';
  lacks.clear();
  if (settings.packageManagers?.length === 0) settings.packageManagers = null;
  if (strangeWords.some((word) => ABOUT_USER.test(word))) settings.user = null;
}

/** What the catalogue knows of a public image. */
export function describePublicBase(reference: string): Base | undefined {
  const reading = readReference(reference);
  if (!reading) return undefined;
  const { family, os } = reading;
  // A family's layers describe its Linux images.
  const stack = stackLayers(family.kind, os === 'windows' ? [] : family.layers, reading);
  if (reading.strangeWords.length > 0) allowForMore(stack, reading.strangeWords);
  const { runtimePath, version: systemsVersion, lists, ...settings } = stack.settings;
  const isChecked = family.isChecked === true && lists !== 'some';
  const proven = (answer: Answer) => (answer === false && !isChecked ? null : answer);
  const contents = contentsOf(stack, isChecked);
  const version = family.isSystem ? null : (systemsVersion ?? reading.line);
  const osVersion = reading.osVersion.written;
  const ends = [...endOf(family.life, version, 'runtime'), ...endOf(os, osVersion, 'system'), ...stack.ends];
  return {
    ...settings,
    ...contents,
    family: family.family,
    os,
    osVersion,
    hasShell: contents.hasProgram('sh'),
    runtime: family.language === undefined ? null : { language: family.language, version, path: runtimePath },
    endOfLife: ends.sort((left, right) => left.date.localeCompare(right.date)),
    closedFolders: isChecked ? stack.closedFolders : [],
    env: stack.env,
    hasCertificates: proven(settings.hasCertificates),
    hasTimeZones: proven(settings.hasTimeZones),
  };
}
