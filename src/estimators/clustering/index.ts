import type { Stage } from '../../core/stage.js';
import { bisectingKMeans } from './bisecting-kmeans.js';
import { kmeans } from './kmeans.js';

export const clusteringEstimators: Stage[] = [kmeans, bisectingKMeans];
