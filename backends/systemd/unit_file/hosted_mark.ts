/** A hosted program holds a file in memory of this name, with a number after it that changes at each reload. */
export const HOSTED_MARK = "daemonry-hosted-";
