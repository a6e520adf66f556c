// The folders of a store, listed with as few calls as possible.
import { type FoundTable, MARKER_FOLDERS, tableHolding } from '../../data/table-formats.js';
import { inParallel } from '../in-parallel.js';
import { type FileStore, type Listing, nameOf, namesOf, parentOf, unlessDenied } from './store.js';

/** In a folder that is too large to list, these prefixes find the entries that mark a table. */
const MARKER_PREFIXES = ['_delta', '_spark', '.hoodie', ...MARKER_FOLDERS];

const joined = (listings: readonly (Listing | undefined)[]): Listing => ({
  files: listings.flatMap((listing) => listing?.files ?? []),
  folders: listings.flatMap((listing) => listing?.folders ?? []),
});

/** A folder's path is empty or ends in a slash. Listings are cached, so make one of these for each read or write. */
export class Folders {
  private readonly firstPages = new Map<string, Listing | undefined>();
  /** Folders whose every subfolder is in `firstPages`, whole. */
  private readonly loaded = new Set<string>();

  constructor(private readonly store: FileStore) {}

  /** Undefined if this user may not list the folder. */
  async firstPage(folder: string): Promise<Listing | undefined> {
    if (!this.firstPages.has(folder))
      this.firstPages.set(folder, await unlessDenied(this.store.list(folder, { firstPage: true })));
    return this.firstPages.get(folder);
  }

  /** At least the entries whose names begin with `prefix`. As in a file system, `a//b` counts as `a/b`. */
  async entries(folder: string, prefix = ''): Promise<Listing> {
    const page = await this.firstPage(folder);
    let listing = page && !page.isCut ? page : await this.store.list(folder, { prefix });
    if (prefix === '') this.firstPages.set(folder, listing);
    else if (listing !== page)
      listing = joined([listing, await unlessDenied(this.store.list(folder, { prefix: '/' }))]);
    const doubled = `${folder}/`;
    if (!listing.folders.includes(doubled)) return listing;
    const own = { files: listing.files, folders: listing.folders.filter((path) => path !== doubled) };
    return joined([own, await this.entries(doubled, prefix)]);
  }

  /** Lists everything under a folder at once, if the store can. */
  async load(top: string): Promise<void> {
    if (!this.store.listAll || this.loaded.has(top)) return;
    const listings = new Map<string, Listing>([[top, { files: [], folders: [] }]]);
    const listingOf = (folder: string): Listing => {
      if (!listings.has(folder)) {
        listings.set(folder, { files: [], folders: [] });
        listingOf(parentOf(folder)).folders.push(folder);
      }
      return listings.get(folder) as Listing;
    };
    for (const file of await this.store.listAll(top)) listingOf(parentOf(file.path)).files.push(file);
    for (const [folder, listing] of listings) {
      this.firstPages.set(folder, listing);
      this.loaded.add(folder);
    }
  }

  /** Enough of a folder's paths to tell whether it is a table. */
  private async markersIn(folder: string): Promise<string[]> {
    const page = await this.firstPage(folder);
    const prefixes = page?.isCut ? MARKER_PREFIXES : [];
    const further = await inParallel(prefixes, (prefix) =>
      unlessDenied(this.store.list(folder, { prefix, firstPage: true })),
    );
    const { files, folders } = joined([page, ...further]);
    const markerFolders = folders.filter((path) => MARKER_FOLDERS.includes(nameOf(path)));
    // An Iceberg table's manifests may fill the pages before its `v1.metadata.json`.
    const inner = await inParallel(markerFolders, async (path) => {
      const first = await this.firstPage(path);
      return joined([first, first?.isCut ? await this.store.list(path, { prefix: 'v', firstPage: true }) : undefined]);
    });
    return [...folders, ...[...files, ...joined(inner).files].map(({ path }) => path)];
  }

  /** The Delta Lake or similar table that holds any of these files. They need not exist. */
  async tableHolding(files: readonly string[]): Promise<FoundTable | undefined> {
    const above = new Set(files.map(parentOf));
    // A set's loop also visits what is added on the way.
    for (const folder of above) above.add(parentOf(folder));
    const seen = (await inParallel([...above], (folder) => this.markersIn(folder))).flat();
    const plain = (path: string): string => namesOf(path).join('/');
    return tableHolding(files.map(plain), seen.map(plain));
  }
}
