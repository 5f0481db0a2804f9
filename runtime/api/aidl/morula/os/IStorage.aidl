package morula.os;

/** The service "storage". It keeps one ordered map for each uid, and a call works on the caller's. */
interface IStorage {
    const String SERVICE = "storage";

    parcelable Entry {
        byte[] key;
        byte[] value;
    }

    parcelable Page {
        Entry[] entries;
        /** Whether the range may hold more entries after these. */
        boolean more;
    }

    /** In bytes, with what the store adds to each entry. */
    parcelable Usage {
        long used;
        long quota;
    }

    @nullable byte[] get(in byte[] key) = 0;

    /** The first entries from `first` up to and without `end`. Their values are empty unless asked for. */
    Page scan(in byte[] first, in byte[] end, boolean withValues) = 1;

    /** Makes all the changes of a `Batch` or none, and returns when they are on the medium. */
    void commit(in byte[] batch) = 2;

    Usage usage() = 3;

    /** Whether the medium is a disk, and not RAM. */
    boolean isDurable() = 4;
}
