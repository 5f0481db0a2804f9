//! The declared types, and what a name means where it is written.

use std::collections::HashMap;
use std::iter;
use std::ops::Index;

use crate::error::{Cause, Result};
use crate::model::ItemId;
use crate::syntax::{Body, Declaration, File, last_segment, qualify};

/// The types that Android's compiler and SDK let a file use without an import.
const PRELUDE: &[(&str, &str)] = &[
    ("java.lang", "String CharSequence"),
    ("java.util", "List Map"),
    ("java.io", "FileDescriptor"),
    ("android.os", "IBinder ParcelableHolder ParcelFileDescriptor Bundle PersistableBundle"),
    ("android.os", "Message Messenger ParcelUuid ResultReceiver SharedMemory UserHandle"),
    ("android.os", "LocaleList PatternMatcher RemoteCallback VibrationEffect WorkSource"),
    ("android.content", "Intent IntentFilter IntentSender ComponentName ContentValues ClipData"),
    ("android.content", "AttributionSource ClipDescription SyncResult"),
    ("android.content.pm", "ApplicationInfo PackageInfo ActivityInfo ServiceInfo ProviderInfo"),
    ("android.content.pm", "PermissionInfo ResolveInfo ShortcutInfo Signature"),
    ("android.content.res", "AssetFileDescriptor ColorStateList Configuration"),
    ("android.accounts", "Account"),
    ("android.app", "Notification NotificationChannel PendingIntent"),
    ("android.bluetooth", "BluetoothDevice"),
    ("android.database", "CursorWindow"),
    ("android.graphics", "Bitmap Insets Point PointF Rect RectF Region"),
    ("android.graphics.drawable", "Icon"),
    ("android.hardware", "HardwareBuffer"),
    ("android.hardware.usb", "UsbAccessory UsbDevice"),
    ("android.location", "Address Location"),
    ("android.media", "AudioAttributes AudioFormat MediaDescription MediaMetadata Rating"),
    ("android.net", "LinkProperties Network NetworkCapabilities NetworkInfo ProxyInfo Uri"),
    ("android.net.wifi", "WifiConfiguration WifiInfo"),
    ("android.nfc", "NdefMessage"),
    ("android.service.notification", "StatusBarNotification"),
    ("android.view", "InputEvent KeyEvent MotionEvent Surface SurfaceControl"),
    ("android.widget", "RemoteViews"),
];

pub struct Symbol<'a> {
    pub name: String,
    pub parent: Option<ItemId>,
    pub declaration: &'a Declaration,
    file: &'a File,
}

pub struct Symbols<'a> {
    all: Vec<Symbol<'a>>,
    by_name: HashMap<String, ItemId>,
    supplied: Vec<&'a str>,
}

impl<'a> Symbols<'a> {
    pub fn new(files: &'a [File], supplied: impl Iterator<Item = &'a str>) -> Result<Self> {
        let mut symbols =
            Self { all: Vec::new(), by_name: HashMap::new(), supplied: supplied.collect() };
        for file in files {
            let mut imported = HashMap::new();
            for import in &file.imports {
                if let Some(other) = imported.insert(import.last(), &import.text)
                    && *other != import.text
                {
                    return Err(import.at.fault(Cause::ImportClash(other.clone())));
                }
            }
            file.declarations.iter().try_for_each(|found| symbols.declare(file, None, found))?;
        }
        Ok(symbols)
    }

    fn declare(
        &mut self,
        file: &'a File,
        parent: Option<ItemId>,
        declaration: &'a Declaration,
    ) -> Result<()> {
        let written = &declaration.name.text;
        let name = match parent {
            Some(parent) => qualify(&self[parent].name, written),
            None if starts_with_package(written) => written.clone(),
            None => qualify(&file.package, written),
        };
        let id = ItemId(self.all.len());
        if self.by_name.insert(name.clone(), id).is_some() {
            return Err(declaration.name.at.fault(Cause::Duplicate { kind: "type", name }));
        }
        self.all.push(Symbol { name, parent, declaration, file });
        declaration.nested.iter().try_for_each(|nested| self.declare(file, Some(id), nested))
    }

    pub fn ids(&self) -> impl Iterator<Item = ItemId> + use<> {
        (0..self.all.len()).map(ItemId)
    }

    pub fn get(&self, qualified: &str) -> Option<ItemId> {
        self.by_name.get(qualified).copied()
    }

    /// `scope`, then the types around it.
    pub fn outward(&self, scope: ItemId) -> impl Iterator<Item = ItemId> {
        iter::successors(Some(scope), |&id| self[id].parent)
    }

    /// The qualified name of the type that `name` stands for inside `scope`. It need not be declared.
    pub fn lookup(&self, scope: ItemId, name: &str) -> Option<String> {
        let (first, rest) = name.split_at(name.find('.').unwrap_or(name.len()));
        let file = self[scope].file;
        let exists = |name: &String| self.get(name).is_some() || self.supplied.contains(&&**name);
        let mut imports = file.imports.iter();
        let qualified = (self.outward(scope).map(|id| qualify(&self[id].name, name)).find(exists))
            .or_else(|| Some(imports.find(|import| import.last() == first)?.text.clone() + rest))
            .or_else(|| [qualify(&file.package, name), name.to_owned()].into_iter().find(exists))
            .or_else(|| Some(self.without_import(first)? + rest))
            .or_else(|| starts_with_package(name).then(|| name.to_owned()))?;
        // What a type with a body does not declare is a mistake, not an outside type.
        let outer = qualified.rsplit_once('.').and_then(|(outer, _)| self.get(outer));
        let closed =
            outer.is_some_and(|id| !matches!(self[id].declaration.body, Body::Declared { .. }));
        (!closed || exists(&qualified)).then_some(qualified)
    }

    fn without_import(&self, name: &str) -> Option<String> {
        let supplied = self.supplied.iter().find(|supplied| last_segment(supplied) == name);
        supplied.map(|&supplied| supplied.to_owned()).or_else(|| {
            let mut rows = PRELUDE.iter();
            let (package, _) = rows.find(|(_, names)| names.split(' ').any(|n| n == name))?;
            Some(qualify(package, name))
        })
    }
}

/// Tells `android.net.Uri` from `Outer.Inner`.
fn starts_with_package(name: &str) -> bool {
    name.contains('.') && name.starts_with(|c: char| c.is_ascii_lowercase())
}

impl<'a> Index<ItemId> for Symbols<'a> {
    type Output = Symbol<'a>;

    fn index(&self, id: ItemId) -> &Symbol<'a> {
        &self.all[id.0]
    }
}
