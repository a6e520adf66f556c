"""Writes test/fixtures/peers/clustering.json: generated points, and what scikit-learn makes of them."""
import json
from pathlib import Path

import numpy as np
import sklearn
from sklearn.cluster import DBSCAN, AgglomerativeClustering, BisectingKMeans, KMeans
from sklearn.datasets import make_moons
from sklearn.metrics import adjusted_rand_score, silhouette_score
from sklearn.mixture import GaussianMixture

random = np.random.default_rng(3)
blobs = np.vstack(
    [random.normal(size=(size, 3)) @ random.normal(size=(3, 3)) * 0.6 + random.normal(size=3) * 2 for size in (90, 60, 40, 30)]
).round(5)
moons = np.vstack([make_moons(200, noise=0.06, random_state=1)[0], random.uniform(-1.5, 2.5, (20, 2))]).round(5)

kmeans = KMeans(4, n_init=100, tol=0, random_state=0).fit(blobs)
bisecting = BisectingKMeans(4, n_init=100, init="k-means++", tol=0, random_state=0).fit(blobs)
result = {
    "scikitLearn": sklearn.__version__,
    "blobs": blobs.T.tolist(),
    "moons": moons.T.tolist(),
    "kmeans": {
        "wssse": kmeans.inertia_,
        "labels": kmeans.labels_.tolist(),
        "silhouette": silhouette_score(blobs, kmeans.labels_, metric="sqeuclidean"),
        "ariAgainstWard": adjusted_rand_score(AgglomerativeClustering(6).fit_predict(blobs), kmeans.labels_),
    },
    "bisecting": bisecting.labels_.tolist(),
    "agglomerative": {
        linkage: AgglomerativeClustering(6, linkage=linkage).fit_predict(blobs).tolist()
        for linkage in ("ward", "average", "complete", "single")
    },
    "dbscan": {"eps": 0.18, "minPoints": 5, "labels": DBSCAN(eps=0.18, min_samples=5).fit_predict(moons).tolist()},
    "mixture": {k: GaussianMixture(k, n_init=5, random_state=0).fit(blobs).score(blobs) for k in (1, 2, 3, 4, 5)},
}
(Path(__file__).parent / "../fixtures/peers/clustering.json").write_text(json.dumps(result, separators=(",", ":")) + "\n")
