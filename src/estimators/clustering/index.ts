import type { Stage } from '../../core/stage/stage.js';
import { agglomerative } from './agglomerative.js';
import { bisectingKMeans } from './bisecting-kmeans.js';
import { dbscan } from './dbscan.js';
import { gaussianMixture } from './gaussian-mixture.js';
import { kmeans } from './kmeans.js';
import { mljsKMeans } from './mljs-kmeans.js';

export const clusteringEstimators: Stage[] = [
  kmeans,
  bisectingKMeans,
  gaussianMixture,
  dbscan,
  agglomerative,
  mljsKMeans,
];
