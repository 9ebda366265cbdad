import manifest from '../../package.json' with { type: 'json' };

export const VERSION: string = manifest.version;

declare const SOURCE_DIGEST: string | undefined;

/** Tells apart two builds of one version, as from two commits. The build sets it. */
export const BUILD = `${VERSION} ${typeof SOURCE_DIGEST === 'string' ? SOURCE_DIGEST : ''}`;
