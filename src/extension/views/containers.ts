import type { Folder } from '../folder';
import { opening, paged, type RowsOf } from './tree';

export const containerRows: RowsOf = ({ images }, folder: Folder) =>
  paged(images, ({ id, dockerfile, base }) => ({
    label: id,
    key: id,
    description: base.reference ?? '',
    ...opening(folder, dockerfile, 1),
  }));
