import { groupBy } from '../../formats/text/lists';
import type { ImageFacts } from '../../model/image/facts';
import type { Role } from '../../model/image/shipping/rules';
import { isService, otherImagesLine } from '../../report/image-words';
import type { Folder } from '../folder';
import type { Snapshot } from '../protocol';
import { imageRow, stageRow } from './image';
import { opening, paged, type Row, type RowsOf } from './tree';

const MOST_UNFOLDED = 2;

const ROLE_GROUPS: Record<Role, Pick<Row, 'label' | 'icon'>> = {
  service: { label: 'Services', icon: ['package'] },
  tool: { label: 'Tools', icon: ['tools'] },
  development: { label: 'Development', icon: ['code'] },
  test: { label: 'Tests', icon: ['beaker'] },
  example: { label: 'Examples', icon: ['book'] },
  export: { label: 'Exports', icon: ['export'] },
};

function othersRow(others: ImageFacts[], snapshot: Snapshot, folder: Folder): Row {
  return {
    label: 'Other images',
    key: 'others',
    description: String(others.length),
    tooltip: otherImagesLine(others),
    icon: ['files'],
    isCollapsed: snapshot.images.some(isService),
    children: [...groupBy(others, ({ role }) => role)].map(([role, group]) => ({
      ...ROLE_GROUPS[role],
      key: role,
      description: String(group.length),
      children: paged(group, (image) => ({ ...imageRow(image, snapshot, folder), isCollapsed: true })),
    })),
  };
}

function noImagesRow({ whyNoImages: label, wereImagesRead, pending, statuses }: Snapshot, folder: Folder): Row {
  if (wereImagesRead) return { label };
  if (pending.includes('images') || folder.isGathering) return { label: 'Reading the images…' };
  const { detail, remedy } = statuses.find(({ name }) => name === 'images') ?? {};
  return {
    label,
    description: detail ?? undefined,
    icon: ['info'],
    children: remedy ? [{ label: remedy, icon: ['lightbulb'] }] : [],
  };
}

/** The Dockerfiles that no image stands for. Their stages are still known. */
function bareDockerfileRows({ images, wereImagesRead, stages }: Snapshot, folder: Folder): Row[] {
  const described = new Set(images.map(({ dockerfile }) => dockerfile));
  const bare = Object.entries(stages).filter(([path]) => !described.has(path));
  return paged(bare, ([path, own]) => {
    const why = own.length === 0 ? 'no image: it has no FROM' : 'no image: the stage that is built is not in it';
    return {
      label: path,
      key: path,
      description: wereImagesRead ? why : undefined,
      icon: ['file-code'],
      contextValue: 'dockerfile',
      ...opening(folder, path, 1),
      isCollapsed: true,
      children: own.map((stage) => stageRow(stage, path, folder)),
    };
  });
}

export const containerRows: RowsOf = (snapshot, folder) => {
  const { images } = snapshot;
  const services = images.filter(isService);
  const others = images.filter((image) => !isService(image));
  return [
    ...(images.length === 0 ? [noImagesRow(snapshot, folder)] : []),
    ...paged(services, (image) => ({
      ...imageRow(image, snapshot, folder),
      isCollapsed: services.length > MOST_UNFOLDED,
    })),
    ...(others.length > 0 ? [othersRow(others, snapshot, folder)] : []),
    ...bareDockerfileRows(snapshot, folder),
  ];
};
