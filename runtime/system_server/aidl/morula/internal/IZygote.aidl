package morula.internal;

/** The service "zygote". It serves only system_server. */
interface IZygote {
    const String SERVICE = "zygote";

    /** Forks a process, which takes `uid` and the UTF-8 `name` and attaches. Returns its pid. */
    int fork(int uid, in byte[] name, long startSequence);

    /** Forgets a child that has died, and returns its `sys::ExitStatus`, encoded. */
    long reap(int pid);
}
