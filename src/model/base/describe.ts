import type { Answer, Base } from './base';
import { contentsOf } from './contents';
import { endOf } from './life';
import { stackLayers } from './stack';
import { readReference } from './tag';

/** What the catalogue knows of a public image. */
export function describePublicBase(reference: string): Base | undefined {
  const reading = readReference(reference);
  if (!reading) return undefined;
  const { family, os } = reading;
  // A family's layers describe its Linux images.
  const stack = stackLayers(family.kind, os === 'windows' ? [] : family.layers, reading);
  const { runtimePath, version: systemsVersion, lists, ...settings } = stack.settings;
  const isChecked = family.isChecked === true && !reading.hasStrangeWord && lists !== 'some';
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
    closedFolders: stack.closedFolders,
    env: stack.env,
    hasCertificates: proven(settings.hasCertificates),
    hasTimeZones: proven(settings.hasTimeZones),
  };
}
