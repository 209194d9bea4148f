//! The VST3 host.
//!
//! Each call into the plugin is `unsafe`, for one reason: it is made through a counted reference, with pointers to
//! values that outlive the call.

#![allow(non_snake_case, reason = "VST3 names the methods")]
#![allow(clippy::undocumented_unsafe_blocks, reason = "the module's comment is the argument for each")]
#![allow(clippy::unnecessary_cast, reason = "VST3's constants are signed on Windows, and unsigned elsewhere")]

mod objects;
mod preset_file;
mod queues;
mod stream;

use std::ffi::{CStr, c_void};
use std::mem::zeroed;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use anyhow::{Context, Result, bail, ensure};
use vst3::Steinberg::Vst::ParameterInfo_::ParameterFlags_;
use vst3::Steinberg::Vst::{
    IAudioProcessor, IAudioProcessorTrait, IComponent, IComponentTrait, IEditController, IEditControllerTrait,
    IUnitInfo, IUnitInfoTrait, ParameterInfo, ProcessSetup, SpeakerArr, String128, TChar, UnitInfo,
};
use vst3::Steinberg::{
    IPlugView, IPlugViewContentScaleSupport, IPlugViewContentScaleSupportTrait, IPlugViewTrait, IPluginBaseTrait,
    IPluginFactory, IPluginFactoryTrait, PClassInfo, ViewRect, VirtualKeyCodes_, kResultOk, tresult,
};
use vst3::{Class, ComPtr, ComWrapper, Interface};

use crate::backend::{Backend, Change, Heard, Key, Parameter, Stream};
use crate::{Host, ListedPreset, MAX_BUFFER, locked};
use objects::{Application, Bytes, Frame, Listener};
use stream::Vst3Stream;

const PLATFORM: &CStr = if cfg!(target_os = "windows") {
    c"HWND"
} else if cfg!(target_os = "macos") {
    c"NSView"
} else {
    c"X11EmbedWindowID"
};

pub struct Vst3 {
    class_id: [u8; 16],
    component: ComPtr<IComponent>,
    controller: ComPtr<IEditController>,
    processor: ComPtr<IAudioProcessor>,
    stream: Arc<Mutex<Vst3Stream>>,
    view: Option<ComPtr<IPlugView>>,
    frame: ComWrapper<Frame>,
    is_active: bool,
}

fn check(result: tresult) -> Result<()> {
    ensure!(result == kResultOk, "the plugin answers {result}");
    Ok(())
}

/// One of `object`'s interfaces, for as long as `object` lives.
fn pointer_to<C: Class, I: Interface>(object: &ComWrapper<C>) -> *mut I {
    object.as_com_ref().map_or(std::ptr::null_mut(), |interface| interface.as_ptr())
}

fn text(units: &[TChar]) -> String {
    String::from_utf16_lossy(&units.iter().map(|&unit| unit as u16).take_while(|&unit| unit != 0).collect::<Vec<_>>())
}

/// The library in a bundle, or `path` itself.
fn library_in(path: &Path) -> Result<PathBuf> {
    if !path.is_dir() {
        return Ok(path.to_owned());
    }
    let folders = std::fs::read_dir(path.join("Contents"))?.flatten().map(|entry| entry.path());
    let mut files = folders.filter_map(|folder| std::fs::read_dir(folder).ok()).flatten().flatten();
    Ok(files.next().context("the bundle holds no library")?.path())
}

fn factory(path: &Path) -> Result<ComPtr<IPluginFactory>> {
    // The library stays loaded, as objects from it may outlive any one instance.
    let library = Box::leak(Box::new(unsafe { libloading::Library::new(library_in(path)?) }?));
    let entry: &[u8] = match std::env::consts::OS {
        "windows" => b"InitDll",
        "macos" => b"bundleEntry",
        _ => b"ModuleEntry",
    };
    let enter = unsafe { library.get::<extern "C" fn(*mut c_void) -> bool>(entry) }?;
    ensure!(enter(std::ptr::null_mut()), "the library does not start");
    let get_factory = unsafe { library.get::<extern "system" fn() -> *mut IPluginFactory>(b"GetPluginFactory") }?;
    unsafe { ComPtr::from_raw(get_factory()) }.context("the library has no factory")
}

impl Vst3 {
    pub fn load(path: &Path, host: Host, heard: Arc<Mutex<Heard>>) -> Result<Self> {
        let factory = factory(path)?;
        let mut class: PClassInfo = unsafe { zeroed() };
        check(unsafe { factory.getClassInfo(0, &mut class) })?;
        let mut object = std::ptr::null_mut();
        check(unsafe { factory.createInstance(class.cid.as_ptr(), IComponent::IID.as_ptr().cast(), &mut object) })?;
        let component = unsafe { ComPtr::<IComponent>::from_raw(object.cast()) }.context("there is no component")?;
        check(unsafe { component.initialize(pointer_to(&ComWrapper::new(Application { name: host.name }))) })?;

        let controller = component.cast::<IEditController>().context("there is no controller")?;
        let processor = component.cast::<IAudioProcessor>().context("there is no processor")?;
        let listener = Listener::new(heard, host.during_calls);
        check(unsafe { controller.setComponentHandler(pointer_to(&ComWrapper::new(listener.clone()))) })?;
        let stream = Vst3Stream {
            processor: processor.clone(),
            controller: controller.clone(),
            sample_rate: 0.0,
            is_offline: false,
            returned: Vec::new(),
        };
        Ok(Self {
            class_id: class.cid.map(|byte| byte as u8),
            component,
            controller,
            processor,
            stream: Arc::new(Mutex::new(stream)),
            view: None,
            frame: ComWrapper::new(Frame { host, listener, timers: Default::default() }),
            is_active: false,
        })
    }

    fn view(&self) -> Result<&ComPtr<IPlugView>> {
        self.view.as_ref().context("the editor is closed")
    }

    fn unit_name(&self, id: i32) -> Result<String> {
        let units = self.component.cast::<IUnitInfo>().context("there are no units")?;
        for index in 0..unsafe { units.getUnitCount() } {
            let mut info: UnitInfo = unsafe { zeroed() };
            check(unsafe { units.getUnitInfo(index, &mut info) })?;
            if info.id == id {
                return Ok(text(&info.name));
            }
        }
        bail!("there is no unit {id}")
    }
}

impl Backend for Vst3 {
    fn id(&self) -> String {
        self.class_id.into_iter().map(char::from).collect()
    }

    fn parameter_count(&mut self) -> Result<usize> {
        Ok(unsafe { self.controller.getParameterCount() }.try_into()?)
    }

    fn parameter(&mut self, index: usize) -> Result<Parameter> {
        let mut info: ParameterInfo = unsafe { zeroed() };
        check(unsafe { self.controller.getParameterInfo(index as i32, &mut info) })?;
        Ok(Parameter {
            id: info.id,
            name: text(&info.title),
            group: self.unit_name(info.unitId)?,
            is_bypass: info.flags & ParameterFlags_::kIsBypass != 0,
            is_automatable: info.flags & ParameterFlags_::kCanAutomate != 0,
            is_list: info.flags & ParameterFlags_::kIsList != 0,
        })
    }

    fn value_of_text(&mut self, id: u32, typed: &str) -> Result<f64> {
        let mut units: Vec<_> = typed.encode_utf16().chain([0]).map(|unit| unit as TChar).collect();
        let mut value = 0.0;
        let result = unsafe { self.controller.getParamValueByString(id, units.as_mut_ptr(), &mut value) };
        check(result).map(|()| value).with_context(|| format!("the plugin refuses {typed:?}"))
    }

    fn shown_text(&mut self, id: u32) -> Result<String> {
        let mut units: String128 = [0; 128];
        let value = unsafe { self.controller.getParamNormalized(id) };
        check(unsafe { self.controller.getParamStringByValue(id, value, &mut units) })?;
        Ok(text(&units))
    }

    fn set(&mut self, changes: &[Change]) -> Result<()> {
        changes
            .iter()
            .try_for_each(|change| check(unsafe { self.controller.setParamNormalized(change.id, change.value) }))
    }

    fn select_layout(&mut self, inputs: usize, outputs: usize) -> Result<()> {
        let speakers = |channels: usize| match channels {
            1 => SpeakerArr::kMono,
            4 => SpeakerArr::k40Music,
            8 => SpeakerArr::k71Music,
            _ => (1 << channels) - 1,
        };
        check(unsafe { self.processor.setBusArrangements(&mut speakers(inputs), 1, &mut speakers(outputs), 1) })
    }

    fn select_rate(&mut self, sample_rate: f64) -> Result<()> {
        let maxSamplesPerBlock = MAX_BUFFER as i32;
        let mut setup =
            ProcessSetup { processMode: 0, symbolicSampleSize: 0, maxSamplesPerBlock, sampleRate: sample_rate };
        check(unsafe { self.processor.setupProcessing(&mut setup) })
    }

    fn activate(&mut self, sample_rate: f64) -> Result<()> {
        self.select_rate(sample_rate)?;
        check(unsafe { self.component.setActive(1) })?;
        self.is_active = true;
        locked(&self.stream).sample_rate = sample_rate;
        check(unsafe { self.processor.setProcessing(1) })
    }

    fn deactivate(&mut self) {
        if std::mem::take(&mut self.is_active) {
            unsafe { self.processor.setProcessing(0) };
            unsafe { self.component.setActive(0) };
        }
    }

    fn stream(&self) -> Arc<Mutex<dyn Stream>> {
        self.stream.clone()
    }

    fn latency(&mut self) -> Result<usize> {
        Ok(unsafe { self.processor.getLatencySamples() } as usize)
    }

    fn tail(&mut self) -> Result<u32> {
        Ok(unsafe { self.processor.getTailSamples() })
    }

    fn set_offline(&mut self, is_offline: bool) -> Result<()> {
        locked(&self.stream).is_offline = is_offline;
        Ok(())
    }

    fn save_bytes(&mut self) -> Result<Vec<u8>> {
        let stream = ComWrapper::new(Bytes::default());
        check(unsafe { self.component.getState(pointer_to(&stream)) })?;
        Ok(stream.bytes.take())
    }

    fn load_bytes(&mut self, bytes: &[u8]) -> Result<()> {
        let stream = ComWrapper::new(Bytes::default());
        stream.bytes.replace(bytes.to_vec());
        check(unsafe { self.component.setState(pointer_to(&stream)) })
    }

    fn load_preset(&mut self, preset: &ListedPreset) -> Result<()> {
        let file = std::fs::read(preset.file.as_ref().context("a VST3 preset is a file")?)?;
        self.load_bytes(preset_file::component_state(&file, &self.class_id)?)
    }

    fn state_header(&self, _: usize) -> Vec<u8> {
        Vec::new()
    }

    fn idle(&mut self) {
        let returned = std::mem::take(&mut locked(&self.stream).returned);
        self.set(&returned).expect("a plugin takes the values that it has given");
        self.frame.tick();
    }

    fn create_editor(&mut self) -> Result<()> {
        let view = unsafe { ComPtr::from_raw(self.controller.createView(c"editor".as_ptr())) };
        let view = self.view.insert(view.context("there is no editor")?);
        check(unsafe { view.setFrame(pointer_to(&self.frame)) })
    }

    fn scale_editor(&mut self, scale: f64) -> Result<()> {
        let support = self.view()?.cast::<IPlugViewContentScaleSupport>().context("the editor takes no scale")?;
        check(unsafe { support.setContentScaleFactor(scale as f32) })
    }

    fn attach_editor(&mut self, parent: usize) -> Result<()> {
        check(unsafe { self.view()?.attached(parent as *mut c_void, PLATFORM.as_ptr()) })
    }

    fn editor_size(&mut self) -> Result<(u32, u32)> {
        let mut rect: ViewRect = unsafe { zeroed() };
        check(unsafe { self.view()?.getSize(&mut rect) })?;
        Ok((rect.right as u32, rect.bottom as u32))
    }

    fn resize_editor(&mut self, width: u32, height: u32) -> Result<()> {
        let mut rect = ViewRect { left: 0, top: 0, right: width as i32, bottom: height as i32 };
        check(unsafe { self.view()?.onSize(&mut rect) })
    }

    fn offer_key(&mut self, key: Key) -> Result<bool> {
        let code = match key {
            Key::Space => VirtualKeyCodes_::KEY_SPACE,
            Key::Backspace => VirtualKeyCodes_::KEY_BACK,
            Key::Return => VirtualKeyCodes_::KEY_RETURN,
        };
        let is_taken = unsafe { self.view()?.onKeyDown(0, code as i16, 0) } == kResultOk;
        unsafe { self.view()?.onKeyUp(0, code as i16, 0) };
        Ok(is_taken)
    }

    fn close_editor(&mut self) -> Result<()> {
        let view = self.view.take().context("the editor is closed")?;
        check(unsafe { view.removed() })?;
        ensure!(self.frame.timers.borrow().is_empty(), "the editor has left a timer running");
        check(unsafe { view.setFrame(std::ptr::null_mut()) })
    }

    fn remote_pages(&mut self) -> Result<Vec<(String, Vec<u32>)>> {
        bail!("VST3 has no remote-control pages")
    }
}

impl Drop for Vst3 {
    fn drop(&mut self) {
        unsafe { self.component.terminate() };
    }
}
