package morula.os;

import android.os.SharedMemory;

/**
 * The service "ramdisk", for a system without a disk. init offers it, so what it holds outlives
 * every other process. Apps may not call it.
 */
interface IRamDisk {
    const String SERVICE = "ramdisk";
    const int EXTENT_BYTES = 64 << 10;

    /** How many extents the disk may grow to. */
    int extents() = 0;

    /** An extent. Null if it does not exist, and is not to be or cannot be created. */
    @nullable SharedMemory extent(int index, boolean create) = 1;

    /** Holds on to a file that is in memory already, which saves a copy. */
    void keepFile(long id, in SharedMemory file) = 2;

    @nullable SharedMemory file(long id) = 3;

    /** Lets all other files go. */
    void keepOnly(in long[] ids) = 4;
}
