//! Where system_server's calls arrive. They run on the main thread, which takes them itself for as
//! long as it is the only one. After that a binder thread copies each to the main looper.

use crate::{activities, components, looper, process};
use binder::{Binder, Error, Interface, Object, Parcel, Reader, Status, Strong};
use morula_api::abi::{Callback, InstanceId, queue::Queue};
use morula_api::interfaces::app::IApplicationThread;
use morula_api::{ActivityToken, Input, WindowSpec};
use morula_api::{Binding, Bundle, ClientTransaction, Uid};
use morula_api::{ComponentName, Configuration, ConnectionEvent, Delivery, ServiceCommand, Uri};

pub struct ApplicationThread;

impl ApplicationThread {
    pub fn binder() -> Strong<dyn IApplicationThread> {
        Strong::from_binder(Binder::new(Self))
    }

    /// Runs a call. This is the main thread.
    pub fn run(code: u32, data: &mut Reader) {
        if let Err(error) =
            <dyn IApplicationThread>::dispatch(&Self, code, data, &mut Parcel::new())
        {
            process::crash(format_args!("Cannot read call {code} from the system: {error}"));
        }
    }
}

impl Object for ApplicationThread {
    fn descriptor(&self) -> &str {
        <dyn IApplicationThread>::DESCRIPTOR.name()
    }

    fn on_transact(&self, code: u32, data: &mut Reader, _: &mut Parcel) -> binder::Result<()> {
        if Uid(binder::calling_uid()) != Uid::SYSTEM {
            return Err(Error::PermissionDenied);
        }
        if looper::MAIN.is_current() {
            let _as_itself = binder::clear_calling_identity();
            looper::MAIN.change(Queue::note_work);
            Self::run(code, data);
        } else {
            let mut call = Parcel::new();
            call.append(data, data.remaining())?;
            looper::MAIN.post(move || Self::run(code, &mut call.reader()));
        }
        Ok(())
    }
}

impl IApplicationThread for ApplicationThread {
    fn show_window(&self, token: &ActivityToken, spec: &WindowSpec) -> Result<(), Status> {
        activities::show(*token, *spec);
        Ok(())
    }

    fn dispatch_input(&self, token: &ActivityToken, input: &Input) -> Result<(), Status> {
        process::call_with(Callback::ACTIVITY_INPUT, InstanceId(token.0), |args| args.write(input));
        Ok(())
    }

    fn bind_application(&self, binding: &Binding) -> Result<(), Status> {
        process::bind(binding);
        Ok(())
    }

    fn schedule_transaction(&self, transaction: &ClientTransaction) -> Result<(), Status> {
        activities::execute(transaction);
        Ok(())
    }

    fn schedule_service(&self, token: i64, command: &ServiceCommand) -> Result<(), Status> {
        components::run_service(InstanceId(token as u64), command);
        Ok(())
    }

    fn schedule_receiver(&self, class: &ComponentName, delivery: &Delivery) -> Result<(), Status> {
        components::run_receiver(class, delivery);
        Ok(())
    }

    fn schedule_install_provider(&self, class: &ComponentName) -> Result<(), Status> {
        components::install_provider(class);
        Ok(())
    }

    fn deliver_connection(
        &self,
        id: i64,
        service: &ComponentName,
        event: &ConnectionEvent,
    ) -> Result<(), Status> {
        components::deliver_connection(InstanceId(id as u64), service, event);
        Ok(())
    }

    fn deliver_broadcast(&self, id: i64, delivery: &Delivery) -> Result<(), Status> {
        components::deliver_broadcast(InstanceId(id as u64), delivery);
        Ok(())
    }

    fn deliver_change(&self, id: i64, uri: &Uri, receipt: i32) -> Result<(), Status> {
        components::deliver_change(InstanceId(id as u64), uri, receipt);
        Ok(())
    }

    fn schedule_configuration(&self, configuration: &Configuration) -> Result<(), Status> {
        process::configure(configuration);
        Ok(())
    }

    fn schedule_trim_memory(&self, level: i32) -> Result<(), Status> {
        process::log(&process::bound().package, "Application.onTrimMemory");
        let write = |args: &mut Parcel| args.write(&level);
        process::call_with(Callback::APPLICATION_TRIM_MEMORY, InstanceId::APPLICATION, write);
        activities::trim_memory(level);
        components::tell_all(Callback::SERVICE_TRIM_MEMORY, Callback::PROVIDER_TRIM_MEMORY, &level);
        Ok(())
    }

    fn schedule_crash(&self, message: &str) -> Result<(), Status> {
        process::crash(format_args!("{message}"))
    }

    fn schedule_instrumentation(
        &self,
        runner: &ComponentName,
        arguments: &Bundle,
    ) -> Result<(), Status> {
        let id = InstanceId::APPLICATION;
        process::create(Callback::INSTRUMENTATION_CREATE, id, runner, |args| args.write(arguments));
        process::call(Callback::INSTRUMENTATION_RELEASE, id);
        Ok(())
    }
}
