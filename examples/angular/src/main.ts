import { provideHttpClient, withInterceptors } from '@angular/common/http'
import { inject, provideZonelessChangeDetection } from '@angular/core'
import { bootstrapApplication } from '@angular/platform-browser'
import { type CanActivateFn, provideRouter, Router, type Routes, withComponentInputBinding } from '@angular/router'
import { App } from './app/app'
import { authInterceptor } from './app/auth-interceptor'
import { LoginPage } from './app/login-page'
import { ProductForm } from './app/product-form'
import { ProductList } from './app/product-list'
import { Session } from './app/session'

const needsLogin: CanActivateFn = (_route, { url }) =>
  inject(Session).user() ? true : inject(Router).createUrlTree(['/login'], { queryParams: { next: url } })

const routes: Routes = [
  { path: 'login', component: LoginPage },
  { path: 'products', component: ProductList },
  { path: 'products/:id', component: ProductForm, canActivate: [needsLogin] },
  { path: '**', redirectTo: 'products' },
]

bootstrapApplication(App, {
  providers: [
    provideZonelessChangeDetection(),
    provideRouter(routes, withComponentInputBinding()),
    provideHttpClient(withInterceptors([authInterceptor])),
  ],
}).catch(console.error)
