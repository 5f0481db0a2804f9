//! Stands in for Android's `adbd`, so that the real `adb` reaches the shell over the serial line.

mod connection;
pub mod packet;
mod service;

use crate::Remote;
use std::io;
use std::net::{Ipv4Addr, SocketAddr, TcpListener};
use std::thread;

/// A port that `adb connect` can be given.
pub struct Server(TcpListener);

impl Server {
    /// Listens on the loopback interface only. With port zero, the system picks one.
    pub fn bind(port: u16) -> io::Result<Self> {
        TcpListener::bind((Ipv4Addr::LOCALHOST, port)).map(Self)
    }

    /// Where it listens.
    pub fn address(&self) -> io::Result<SocketAddr> {
        self.0.local_addr()
    }

    /// Serves on threads of its own, for as long as the process lives.
    pub fn serve(self, shell: Remote) {
        thread::spawn(move || {
            for socket in self.0.incoming().flatten() {
                let shell = shell.clone();
                // A connection that breaks is adb's to report.
                thread::spawn(move || connection::serve(socket, shell));
            }
        });
    }
}
