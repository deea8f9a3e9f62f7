import { z } from 'zod';
import { container } from '../../../model/service/container';
import { composeBuild, service } from '../../../model/service/service';

export const NAME = 'service_topology';

export const topologySlice = z.strictObject({
  services: z.array(service),
  builds: z.array(composeBuild).describe('Each different way in which a Compose file builds a Dockerfile.'),
  containers: z.array(container).optional().describe('Each way in which an image is run.'),
  per_file_errors: z.array(z.string()),
});
export type TopologySlice = z.infer<typeof topologySlice>;
