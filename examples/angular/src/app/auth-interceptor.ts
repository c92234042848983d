import type { HttpErrorResponse, HttpInterceptorFn } from '@angular/common/http'
import { inject } from '@angular/core'
import { Router } from '@angular/router'
import { catchError, switchMap, tap, throwError } from 'rxjs'
import { API } from './api'
import { Session } from './session'

/** Sends the token to our API only. After a 401 it refreshes the token and tries once more, or else asks for a login. */
export const authInterceptor: HttpInterceptorFn = (request, next) => {
  const session = inject(Session)
  const router = inject(Router)
  if (!request.url.startsWith(`${API}/`)) return next(request)
  // From another origin, the browser keeps the login's cookie only with credentials.
  if (/\/(authenticate|refresh|logout)$/.test(request.url)) return next(request.clone({ withCredentials: true }))
  if (!session.token()) return next(request)

  const send = () => next(request.clone({ setHeaders: { Authorization: `Bearer ${session.token()}` } }))
  const askForLogin = () => router.navigate(['/login'], { queryParams: { next: router.url } })
  return send().pipe(
    catchError((error: HttpErrorResponse) =>
      error.status === 401
        ? session.refresh().pipe(tap({ error: askForLogin }), switchMap(send))
        : throwError(() => error),
    ),
  )
}
